// showLabelling draws the labelling that the verifier misjudged beside the proper one.
function showLabelling() {
  const { proper, edge = [], interval } = trace.flaw, judged = trace.states[0].values;
  const parent = indexOfVar(trace.flaw.parent);
  const sides = trace.property === "soundness"
    ? [["What every node accepts", judged, "bad", edge], ["The true tree, with its proper labels", proper, "good", []]]
    : [["The proper labels, which a node rejects", judged, "bad", edge]];

  for (const [title, values, style, blamed] of sides) {
    const side = html(byId("sides"), "section");
    html(side, "h2", { class: style }, title);
    const cards = nodes.map((v) => ({
      style: "",
      lines: [{ text: titleOf(v), style: "name" }, { text: labelOf(v, values[v], parent), style: "name plain" }],
    }));
    for (const v of nodes.filter((v) => values[v][parent] !== proper[v][parent])) cards[v].lines[0].style += " differs";
    const layout = treeLayout(nodes.map((v) => targetOf(v, parent, values[v][parent]))) ?? stressLayout();
    const canvas = svg(side, "svg", { class: "tree", role: "img", "aria-label": title });
    drawNetwork(canvas, layout, cardSize(cards.map((c) => c.lines)), { x: 110, y: 64 }, blamed)(values, cards);
    if (interval) drawIntervals(side, values, interval.map(indexOfVar), blamed);
  }
  const legend = explainDrawing();
  legend.querySelector("span:nth-last-child(2)").remove();
  if (edge.length) html(legend, "span", { class: "bad" }, `red edge ${nameOf(edge[0])}–${nameOf(edge[1])}: what makes the tree wrong`);
  if (sides.length > 1) html(legend, "span", { class: "bad" }, "red name: a wrong parent");
  if (interval) html(legend, "span", {}, `bars: the intervals (${interval.join(", ")}); a node sees only its own and its neighbours'`);
}

// labelOf writes all but the parent, which is an arrow.
function labelOf(node, row, parent) {
  return trace.vars.flatMap((v, x) => (x === parent ? [] : `${v.name} ${format(node, x, row[x])}`)).join(", ");
}

// drawIntervals draws each interval as a bar, under those that include it.
function drawIntervals(side, values, [from, to], blamed) {
  const width = 560, rowHeight = 22;
  const last = greatest(trace.flaw.proper.concat(values).map((row) => row[to]));
  const at = (time) => 12 + ((time - 1) * (width - 24)) / Math.max(last - 1, 1);
  const order = nodes.slice().sort((u, v) => values[u][from] - values[v][from] || values[v][to] - values[u][to]);
  const viewBox = `0 0 ${width} ${nodes.length * rowHeight + 22}`;
  const canvas = svg(side, "svg", { class: "bars", viewBox, role: "img", "aria-label": "The intervals" });
  for (let time = 1; time <= last; time += Math.ceil(last / 24)) svg(canvas, "text", { class: "port", x: at(time), y: 12 }, time);
  order.forEach((v, row) => {
    const [left, right] = [at(values[v][from]), at(values[v][to])], y = 20 + row * rowHeight;
    const barStyle = blamed.includes(v) ? "bar blamed" : "bar";
    svg(canvas, "rect", { class: barStyle, x: left, y, width: Math.max(right - left, 2), height: rowHeight - 4, rx: 4 });
    svg(canvas, "text", { x: left + 6, y: y + 14 }, nameOf(v));
  });
}
