// Users' text enters the page only through textContent, in make.

const byId = (id) => document.getElementById(id);

function make(parent, element, attributes = {}, text = "") {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}
const html = (parent, tag, ...rest) => make(parent, document.createElement(tag), ...rest);
const svg = (parent, tag, ...rest) => make(parent, document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);

const nodes = trace.ports.map((_, node) => node);
const nameOf = (node) => (trace.names ? trace.names[node] : String(node));
const titleOf = (node) => (trace.names ? "" : "node ") + nameOf(node) + (node === 0 ? " (root)" : "");
const isFaulty = (node) => trace.faulty?.includes(node) ?? false;
const hasMeetings = trace.states.some((state) => state.enabled?.some((m) => m.meets !== undefined));
// A crowd is a population in which all can meet, and whose edges would hide everything else.
const isCrowd = hasMeetings && nodes.length > 7 && trace.ports.every((neighbors) => neighbors.length === nodes.length - 1);
const indexOfVar = (name) => trace.vars.findIndex((v) => v.name === name);
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

// targetOf returns the node that a value points at, or undefined.
const targetOf = (node, x, value) => (trace.vars[x].kind === "port" && !isFaulty(node) ? trace.ports[node][value] : undefined);

function format(node, x, value) {
  const { kind, symbols = [] } = trace.vars[x];
  const target = targetOf(node, x, value);
  if (target !== undefined) return "@" + nameOf(target);
  if (kind === "bool") return String(value !== 0);
  return (kind === "enum" ? symbols[value] : kind === "port" ? symbols[-1 - value] : undefined) ?? String(value);
}

// A slot is a column of a node's values that means something there; see Slot in slots.go.
const isConstant = (slot) => slot.role === "constant" || slot.role === "edge";
const variablesOf = (node, owner = node) =>
  trace.slots[node].filter((slot) => slot.owner === owner && !isConstant(slot) && !isFaulty(node));
const registersOf = (node, u) => variablesOf(node).filter((slot) => slot.toward === u);
const hasRole = (role) => trace.vars.some((v) => v.role === role);
const nameAtPort = (slot) => slot.variable + (slot.role === "port" ? `[@${nameOf(slot.toward)}]` : "");
const fullName = (node, slot) => (slot.owner === node ? "" : nameOf(slot.owner) + ".") + nameAtPort(slot);

// constantsOf writes a node's constants or, given a neighbour, those of the edge to it.
const constantsOf = (node, toward = -1) => trace.slots[node]
  .filter((slot) => isConstant(slot) && slot.toward === toward)
  .map((slot) => ({ text: `${slot.variable} ${format(node, slot.column, trace.states[0].values[node][slot.column])}`, style: "constant" }));

const pointers = trace.slots[0]
  .filter((slot) => trace.vars[slot.column].kind === "port" && slot.owner === 0 && slot.toward < 0)
  .map((slot) => slot.column);
const colourOf = (x) => ["#16713a", "#9437b8", "#0b8496", "#8a6d00"][pointers.indexOf(x) % 4];

function explainDrawing() {
  const legend = byId("legend");
  for (const x of pointers) html(legend, "span", { style: `color: ${colourOf(x)}; font-weight: 600` }, "⟶ " + trace.vars[x].name);
  if (pointers.length > 0 || hasRole("port") || hasRole("copy")) html(legend, "span", {}, "@v: the port that leads to node v");
  html(legend, "span", {}, isCrowd ? "any two nodes can meet" : "circled numbers: ports");
  if (trace.slots[0].some(isConstant)) html(legend, "span", { class: "constant" }, "constants");
  if (hasRole("port")) html(legend, "span", {}, "a box at a port: its registers");
  if (hasRole("copy")) html(legend, "span", {}, "u.x: a copy of neighbour u's x");
  if (hasRole("copy")) html(legend, "span", { class: "stale" }, "≠ out of date");
  return legend;
}
