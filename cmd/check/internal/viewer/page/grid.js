// gridViews returns the rows {node, slot, title} of each variable, and of its copies.
function gridViews() {
  const views = new Map();
  for (const node of nodes) {
    for (const slot of trace.slots[node].filter((slot) => !isConstant(slot) && !isFaulty(node))) {
      const name = (slot.owner === node ? "" : "copies of ") + slot.variable;
      const title = titleOf(node) + (slot.owner === node && slot.toward < 0 ? "" : ": " + fullName(node, slot));
      if (!views.has(name)) views.set(name, []);
      views.get(name).push({ node, slot, title });
    }
  }
  return views;
}

// drawGrid draws the rows at every step, and returns a function that moves the
// cursor. A click on a column calls go.
function drawGrid(rows, go) {
  const canvas = byId("grid"), states = trace.states;
  const left = greatest([4, ...rows.map((row) => row.title.length)]) * 6.5 + 10, top = 36, height = 26;
  const width = Math.max(Math.min(Math.floor((canvas.parentNode.clientWidth - left - 2) / states.length), 44), 6);
  const columnAt = (step) => left + step * width;
  canvas.replaceChildren();
  canvas.setAttribute("width", Math.max(columnAt(states.length) + 2, left + 320));
  canvas.setAttribute("height", top + rows.length * height + 4);
  canvas.onclick = (event) => go(Math.floor((event.clientX - canvas.getBoundingClientRect().left - left) / width));

  const all = states.flatMap((s) => rows.map(({ node, slot }) => s.values[node][slot.column]));
  const low = least(all), range = Math.max(greatest(all) - low, 1);
  rows.forEach(({ title }, row) => svg(canvas, "text", { y: top + row * height + 16 }, title));
  svg(canvas, "text", { y: top - 5 }, "step");
  states.forEach((state, step) => {
    const from = columnAt(step), middle = from + width / 2;
    if (step % (width >= 22 ? 1 : width >= 10 ? 5 : 10) === 0) svg(canvas, "text", { class: "value", x: middle, y: top - 5 }, step);
    for (const [row, { node, slot }] of rows.entries()) {
      const x = slot.column, value = state.values[node][x], text = format(slot.owner, x, value), y = top + row * height;
      // A copy's row marks the reads of that neighbour, and any other row the node's actions.
      const concerns = (m) => m.node === node && (trace.ports[node][m.port] ?? node) === slot.owner;
      const shade = 97 - (35 * (value - low)) / range;
      svg(canvas, "rect", { x: from, y, width: width - 1, height: height - 1, fill: `hsl(213 70% ${shade}%)` });
      const fitting = text.slice(0, Math.floor(width / (width >= 16 ? 6.5 : 5)));
      if (fitting && (fitting === text || trace.vars[x].kind !== "int")) {
        svg(canvas, "text", { class: width >= 16 ? "value" : "value narrow", x: middle, y: y + 17 }, fitting);
      }
      if (state.moves?.some((m) => concerns(m) || responderOf(m) === node)) {
        svg(canvas, "rect", { x: from, y: y + height - 6, width: width - 1, height: 5, fill: "var(--moved)" });
      }
      if (state.enabled?.some(concerns)) svg(canvas, "circle", { cx: middle, cy: y + 4, r: 1.7, fill: "var(--ink)" });
    }
    if (state.legitimate) svg(canvas, "rect", { x: from, y: 16, width, height: 3, fill: "var(--good)" });
  });

  const caption = (step, colour, text) => {
    const late = step > 0.7 * states.length && columnAt(step) > 300;
    const style = `fill: ${colour}; font-weight: 600`;
    svg(canvas, "text", { x: columnAt(late ? states.length : step), y: 10, style, "text-anchor": late ? "end" : "start" }, text);
  };
  if (trace.loop !== undefined) {
    const loopWidth = (states.length - trace.loop) * width;
    svg(canvas, "rect", { id: "loop", x: columnAt(trace.loop), y: 13, width: loopWidth, height: 3, fill: "var(--bad)" });
    caption(trace.loop, "var(--bad)", `the loop: step ${states.length - 1} is step ${trace.loop} again`);
  } else if (trace.repeats) {
    const [from, to] = trace.repeats;
    svg(canvas, "rect", { id: "loop", x: columnAt(from), y: 13, width: (to + 1 - from) * width, height: 3, fill: "var(--bad)" });
    caption(from, "var(--bad)", `a loop: step ${to} is step ${from} again`);
  } else if (trace.given_at) {
    caption(trace.given_at, "var(--toss)", "the lemma's given holds");
  } else if (states.some((s) => s.legitimate)) {
    caption(states.findIndex((s) => s.legitimate), "var(--good)", "legitimate");
  }

  const cursor = svg(canvas, "rect", { class: "cursor", y: top - 1, width, height: rows.length * height + 1 });
  return (step) => {
    cursor.setAttribute("x", columnAt(step) - 0.5);
    const box = canvas.parentNode;
    box.scrollLeft = Math.max(Math.min(box.scrollLeft, columnAt(step) - left), columnAt(step + 1) + 2 - box.clientWidth);
  };
}
