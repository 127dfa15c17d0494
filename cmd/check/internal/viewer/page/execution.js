const lastStep = trace.states.length - 1;
const isInLoop = (step) => step >= trace.loop;
const isRepeatable = (step) => trace.repeats !== undefined && trace.repeats[0] < step && step <= trace.repeats[1];
const movesOf = (moves, node) => (moves ?? []).filter((m) => m.node === node);
const actionOf = (m) => m.action + (m.port === undefined ? "" : " @" + nameOf(trace.ports[m.node][m.port]));
const actionsOf = (moves, node) => [...new Set(movesOf(moves, node).map(actionOf))];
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

function cardAt(step, node) {
  const state = trace.states[step], next = successorOf(step);
  const enabled = actionsOf(state.enabled, node), moved = actionsOf(state.moves, node);
  const chosen = next === step && trace.loop === undefined ? [] : actionsOf(trace.states[next].moves, node);
  const action = chosen.length
    ? { text: `next: ${chosen}`, style: "action next" }
    : { text: enabled.length ? "can " + enabled.join(", ") : "", style: "action" };
  const variables = variablesOf(node).filter((slot) => slot.toward < 0).map((slot) => valueAt(step, node, slot));
  const probability = movesOf(state.moves, node)[0]?.probability;
  const toss = hasTosses ? [{ text: probability ? "probability " + probability : "", style: "toss" }] : [];
  return {
    style: (enabled.length ? "enabled " : "") + (moved.length ? "moved" : ""),
    lines: [{ text: titleOf(node), style: "name" }, ...constantsOf(node), ...variables, ...toss, ...copiesAt(step, node), action],
    registers: trace.ports[node].map((u) => registersOf(node, u).map((slot) => valueAt(step, node, slot, slot.variable))),
  };
}

function listSteps(go) {
  return trace.states.map((state, step) => {
    const item = html(byId("steps"), "li", { class: step > trace.loop || isRepeatable(step) ? "loop" : "" });
    item.onclick = () => go(step);
    html(item, "b", {}, step);
    const body = html(item, "div"), mark = (style, text) => html(body, "div", { class: "mark " + style }, text);
    if (step === 0) html(body, "div", {}, "the start");
    for (const m of state.moves ?? []) {
      const changes = trace.slots[m.node]
        .map((slot) => valueAt(step, m.node, slot))
        .filter((line) => line.isChanged)
        .map((line) => line.text.replaceAll(" ", "\u00a0"));
      const deed = m.port === undefined ? "fires " + m.action : "reads " + titleOf(trace.ports[m.node][m.port]);
      const line = html(body, "div", {}, `${titleOf(m.node)} ${deed}: ${changes.join(", ") || "no change"}`);
      if (m.probability) html(line, "span", { class: "toss" }, ` with probability\u00a0${m.probability}`);
    }
    if (state.legitimate !== (trace.states[step - 1]?.legitimate ?? false)) {
      mark(state.legitimate ? "good" : "bad", state.legitimate ? "legitimate" : "no longer legitimate");
    }
    for (const text of trace.marks[step] ?? []) mark("lemma", text);
    if (step === trace.loop) mark("bad", "the loop starts here");
    if (step === lastStep && isInLoop(step)) mark("bad", `the same as step ${trace.loop}, and so on for ever`);
    if (!state.enabled) mark(state.legitimate ? "good" : "bad", "no node is enabled");
    return item;
  });
}

function showExecution() {
  let step = 0, timer = null, moveCursor;
  const slider = byId("slider"), shown = byId("shown");
  const cards = trace.states.flatMap((_, i) => nodes.map((v) => cardAt(i, v)));
  const largestCard = cardSize(cards.map((card) => card.lines));
  const largestTag = tagSize(cards.flatMap((card) => card.registers));
  const draw = drawNetwork(byId("network"), stressLayout(), largestCard, { x: 100, y: 56 }, [], largestTag);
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
  step = Math.min(Number(/^#(\d+)$/.exec(location.hash)?.[1] ?? 0), lastStep);
  redrawGrid();
}
