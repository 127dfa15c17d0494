const lastStep = trace.states.length - 1;
const isInLoop = (step) => step >= trace.loop;
const isRepeatable = (step) => trace.repeats !== undefined && trace.repeats[0] < step && step <= trace.repeats[1];
const movesOf = (moves, node) => (moves ?? []).filter((m) => m.node === node);
const actionOf = (m) => m.action + (m.port === undefined ? "" : " @" + nameOf(trace.ports[m.node][m.port]));
const actionsOf = (moves, node) => [...new Set(movesOf(moves, node).map(actionOf))];
const responderOf = (m) => trace.ports[m.node][m.meets];
const involves = (m, node) => m.node === node || responderOf(m) === node;
const storiesTo = (stories, node) => stories.filter((story) => story.to === node);
const heard = (stories, node) => storiesTo(stories, node).map((story) => `${titleOf(story.from)} says ${story.text}`).join("; ");
const hasTosses = trace.states.some((state) => state.moves?.some((m) => m.probability));

// successorOf goes round the loop, if there is one.
const successorOf = (step) => (step < lastStep ? step + 1 : trace.loop === undefined ? step : trace.loop + 1);

// valueAt writes a node's slot under a name, as "old → new" if the step changed it.
function valueAt(step, node, slot, name = fullName(node, slot)) {
  const values = trace.states[step].values, x = slot.column;
  const before = trace.states[Math.max(step - 1, 0)].values[node][x], now = values[node][x];
  const old = now === before ? "" : format(slot.owner, x, before) + " → ";
  const isStale = now !== values[slot.owner][slot.original];
  return { text: `${name} ${old}${format(slot.owner, x, now)}`, isChanged: now !== before, isStale, style: old ? "changed" : "" };
}

function copiesAt(step, node) {
  return trace.ports[node].flatMap((u) => variablesOf(node, u)).map((slot) => {
    const { text, isStale, style } = valueAt(step, node, slot);
    return isStale ? { text: text + " ≠", style: "stale " + style } : { text, style: "copy " + style };
  });
}

// outlookAt says what a node does in the next step, or else what it could do.
function outlookAt(step, node) {
  const next = successorOf(step), enabled = actionsOf(trace.states[step].enabled, node);
  const coming = next === step && trace.loop === undefined ? [] : trace.states[next].moves ?? [];
  const chosen = coming.find((m) => involves(m, node));
  if (chosen === undefined) {
    const verb = storiesTo(trace.disabling[step], node).length ? "may " : "can ";
    return { text: enabled.length ? verb + enabled.join(", ") : "", style: "action" };
  }
  const partner = chosen.meets === undefined ? "" : " with " + nameOf(responderOf(chosen));
  const deed = chosen.node === node ? actionOf(chosen) + partner : "met by " + nameOf(chosen.node);
  return { text: "next: " + deed, style: "action next" };
}

// arrowsAt leads from a node to whom it has just met, or lied to.
function arrowsAt(step, node) {
  const met = movesOf(trace.states[step].moves, node).filter((m) => m.meets !== undefined);
  const liedTo = trace.told[step].filter((story) => story.from === node);
  return [
    ...met.map((m) => ({ to: responderOf(m), colour: "var(--moved)" })),
    ...liedTo.map((story) => ({ to: story.to, colour: "var(--bad)" })),
  ];
}

function cardAt(step, node) {
  const state = trace.states[step], arrows = arrowsAt(step, node);
  const heading = [{ text: titleOf(node), style: "name" }, ...constantsOf(node)];
  const registers = trace.ports[node].map((u) => registersOf(node, u).map((slot) => valueAt(step, node, slot, slot.variable)));
  if (isFaulty(node)) return { style: "faulty", lines: [...heading, { text: "faulty", style: "action lie" }], registers, arrows };
  const isEnabled = movesOf(state.enabled, node).length > 0, hasMoved = state.moves?.some((m) => involves(m, node));
  const variables = variablesOf(node).filter((slot) => slot.toward < 0).map((slot) => valueAt(step, node, slot));
  const lies = storiesTo(trace.told[step], node).map((story) => ({ text: `${nameOf(story.from)} said ${story.text}`, style: "lie" }));
  const probability = movesOf(state.moves, node)[0]?.probability;
  const toss = hasTosses ? [{ text: probability ? "probability " + probability : "", style: "toss" }] : [];
  return {
    style: (isEnabled ? "enabled " : "") + (hasMoved ? "moved" : ""),
    lines: [...heading, ...variables, ...lies, ...toss, ...copiesAt(step, node), outlookAt(step, node)],
    registers,
    arrows,
  };
}

const changesAt = (step, node) => trace.slots[node]
  .map((slot) => valueAt(step, node, slot))
  .filter((line) => line.isChanged)
  .map((line) => line.text.replaceAll(" ", "\u00a0"))
  .join(", ");

function describeMove(step, m) {
  if (m.meets === undefined) {
    const deed = m.port === undefined ? "fires " + m.action : "reads " + titleOf(trace.ports[m.node][m.port]);
    return `${titleOf(m.node)} ${deed}: ${changesAt(step, m.node) || "no change"}`;
  }
  const changed = [m.node, responderOf(m)].filter((node) => changesAt(step, node));
  const changes = changed.map((node) => `${changesAt(step, node)} at ${titleOf(node)}`);
  return `${titleOf(m.node)} meets ${titleOf(responderOf(m))}, by ${m.action}: ${changes.join("; ") || "no change"}`;
}

// listMoves has a line for each move of a step, and for each node that a lie keeps at rest.
function listMoves(body, step) {
  const moves = trace.states[step].moves ?? [], told = trace.told[step];
  for (const m of moves) {
    const line = html(body, "div", {}, describeMove(step, m));
    if (m.probability) html(line, "span", { class: "toss" }, ` with probability\u00a0${m.probability}`);
    if (heard(told, m.node)) html(line, "span", { class: "lie" }, ` as ${heard(told, m.node)}`);
  }
  for (const node of nodes.filter((node) => heard(told, node) && movesOf(moves, node).length === 0)) {
    html(html(body, "div", {}, `${titleOf(node)} rests`), "span", { class: "lie" }, ` as ${heard(told, node)}`);
  }
}

function listSteps(go) {
  return trace.states.map((state, step) => {
    const item = html(byId("steps"), "li", { class: step > trace.loop || isRepeatable(step) ? "loop" : "" });
    item.onclick = () => go(step);
    html(item, "b", {}, step);
    const body = html(item, "div"), mark = (style, text) => html(body, "div", { class: "mark " + style }, text);
    if (step === 0) html(body, "div", {}, "the start");
    listMoves(body, step);
    if (state.legitimate !== (trace.states[step - 1]?.legitimate ?? false)) {
      mark(state.legitimate ? "good" : "bad", state.legitimate ? "legitimate" : "no longer legitimate");
    }
    for (const text of trace.marks[step] ?? []) mark("lemma", text);
    if (step === trace.loop) mark("bad", "the loop starts here");
    if (step === lastStep && isInLoop(step)) mark("bad", `the same as step ${trace.loop}, and so on for ever`);
    if (!state.enabled) mark(state.legitimate ? "good" : "bad", "no node is enabled");
    const disabling = step === lastStep && trace.kind === "deadlock" ? trace.disabling[step] : [];
    for (const node of nodes.filter((node) => heard(disabling, node))) {
      mark("bad", `${titleOf(node)} never moves while ${heard(disabling, node)}`);
    }
    return item;
  });
}

function showExecution() {
  let step = 0, timer = null, moveCursor;
  const slider = byId("slider"), shown = byId("shown");
  const cards = trace.states.flatMap((_, i) => nodes.map((v) => cardAt(i, v)));
  const largestCard = cardSize(cards.map((card) => card.lines));
  const largestTag = tagSize(cards.flatMap((card) => card.registers));
  const [layout, gap] = isCrowd ? [crowdLayout(), { x: 44, y: 40 }] : [stressLayout(), { x: 100, y: 56 }];
  const draw = drawNetwork(byId("network"), layout, largestCard, gap, [], largestTag);
  const drawing = byId("network").viewBox.baseVal;
  byId("stage").classList.toggle("wide", drawing.width > 900 && drawing.width > 2 * drawing.height);
  const views = gridViews();
  const items = listSteps(jump);

  function go(to) {
    items[step].classList.remove("current");
    step = slider.value = Math.max(0, Math.min(to, lastStep));
    const state = trace.states[step], item = items[step], list = item.parentNode;
    draw(state.values, nodes.map((v) => cardAt(step, v)));
    moveCursor(step);
    item.classList.add("current");
    list.scrollTop = item.offsetTop - (list.clientHeight - item.clientHeight) / 2;
    const legitimacy = state.legitimate ? "legitimate" : "not legitimate";
    byId("position").textContent = `step ${step} of ${lastStep}, ${legitimacy}${isInLoop(step) ? ", in the loop" : ""}`;
  }
  function pause() {
    clearInterval(timer);
    timer = null;
    byId("play").textContent = "Play";
  }
  function jump(to) {
    pause();
    go(to);
  }
  function playOrPause() {
    if (timer) return pause();
    if (step === lastStep && !isInLoop(step)) go(0);
    byId("play").textContent = "Pause";
    timer = setInterval(() => (step === lastStep && !isInLoop(step) ? pause() : go(successorOf(step))), 600);
  }
  function redrawGrid() {
    moveCursor = drawGrid(views.get(shown.value) ?? [], jump);
    go(step);
  }

  const keys = {
    ArrowLeft: () => jump(step - 1), ArrowRight: () => jump(successorOf(step)),
    Home: () => jump(0), End: () => jump(lastStep), " ": playOrPause,
  };
  document.onkeydown = (event) => {
    const taken = event.target === shown || (event.key === " " && event.target.tagName === "BUTTON");
    if (!keys[event.key] || taken || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  byId("back").onclick = keys.ArrowLeft;
  byId("forward").onclick = keys.ArrowRight;
  byId("play").onclick = playOrPause;
  slider.max = lastStep;
  slider.oninput = () => jump(Number(slider.value));
  for (const name of views.keys()) html(shown, "option", { value: name }, name);
  shown.onchange = window.onresize = redrawGrid;

  const legend = explainDrawing();
  html(legend, "span", { style: "color: var(--enabled)" }, "blue rim: enabled");
  html(legend, "span", { style: "background: #ffeccf; padding: 0 6px" }, "has just moved");
  if (hasMeetings) html(legend, "span", { style: "color: var(--moved); font-weight: 600" }, "⟶ has just met");
  if (trace.faulty) html(legend, "span", { class: "lie" }, "⟶ has just lied to");
  step = Math.min(Number(/^#(\d+)$/.exec(location.hash)?.[1] ?? 0), lastStep);
  redrawGrid();
}
