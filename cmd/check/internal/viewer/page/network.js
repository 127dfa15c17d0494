const lineHeight = 16, charWidth = 7.4;

// spread turns a layout into pixels, so that cards of a size keep a gap between them.
function spread(layout, size, gap) {
  let scale = 1;
  for (const [i, p] of layout.entries()) {
    for (const q of layout.slice(0, i)) {
      scale = Math.max(scale, 1 / Math.max(Math.abs(p.x - q.x), Math.abs(p.y - q.y), 0.2));
    }
  }
  return layout.map((p) => ({ x: p.x * scale * (size.width + gap.x), y: p.y * scale * (size.height + gap.y) }));
}

// cardSize fits every list of lines. Each line is {text, style}.
function cardSize(cards) {
  return {
    width: greatest(cards.flat().map((line) => line.text.length)) * charWidth + 18,
    height: greatest(cards.map((lines) => lines.length)) * lineHeight + 10,
  };
}

// tagSize is cardSize for the small boxes on edges, and is zero if they are all empty.
function tagSize(tags) {
  if (tags.every((lines) => lines.length === 0)) return { width: 0, height: 0 };
  const { width, height } = cardSize(tags);
  return { width: width - 10, height: height - 8 };
}

function drawTag(parent, at, lines, style) {
  const size = tagSize([lines]);
  const tag = svg(parent, "g", { class: "tag " + style, transform: `translate(${at.x} ${at.y - size.height / 2})` });
  svg(tag, "rect", { x: -size.width / 2, width: size.width, height: size.height, rx: 4 });
  lines.forEach(({ text, style }, i) => svg(tag, "text", { class: style, y: (i + 1) * lineHeight - 2.5 }, text));
}

const isWithin = (at, centre, size, margin) =>
  Math.abs(at.x - centre.x) < size.width / 2 + margin && Math.abs(at.y - centre.y) < size.height / 2 + margin;

// route returns the points of an edge from the rim of one card to the rim of
// another. It bows out until it passes no third card.
function route(points, size, v, u) {
  const [p, q] = [points[v], points[u]];
  const length = Math.hypot(q.x - p.x, q.y - p.y) || 1;
  const within = (at, centre, margin) => isWithin(at, centre, size, margin);
  const bowed = (bow) => {
    const control = { x: (p.x + q.x) / 2 + (bow * (q.y - p.y)) / length, y: (p.y + q.y) / 2 - (bow * (q.x - p.x)) / length };
    const samples = Math.min(Math.ceil(length / 2), 400);
    return Array.from({ length: samples + 1 }, (_, i) => i / samples).map((t) => ({
      x: (1 - t) ** 2 * p.x + 2 * t * (1 - t) * control.x + t * t * q.x,
      y: (1 - t) ** 2 * p.y + 2 * t * (1 - t) * control.y + t * t * q.y,
    })).filter((at) => !within(at, p, 1) && !within(at, q, 1));
  };
  for (let i = 0; i < 30; i++) {
    const path = bowed(Math.ceil(i / 2) * 40 * (i % 2 ? 1 : -1));
    if (path.length > 1 && !nodes.some((w) => w !== v && w !== u && path.some((at) => within(at, points[w], 14)))) return path;
  }
  return [p, q];
}

// beside shifts a path to its left.
function beside(path, distance) {
  return path.map((at, i) => {
    const from = path[Math.max(i - 1, 0)], to = path[Math.min(i + 1, path.length - 1)];
    const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
    return { x: at.x + (distance * (to.y - from.y)) / length, y: at.y - (distance * (to.x - from.x)) / length };
  });
}

// rimToRim fits a path beside an edge to the two cards. The shift takes the end of
// a diagonal into its card, or away from it, or even past its corner.
function rimToRim(path, from, to, size) {
  const outside = path.filter((at) => !isWithin(at, from, size, 2) && !isWithin(at, to, size, 2));
  const shaft = outside.length > 4 ? outside : path;
  return [...onwardTo(from, size, shaft[1], shaft[0]).reverse(), ...shaft, ...onwardTo(to, size, shaft.at(-2), shaft.at(-1))];
}

// onwardTo continues a path from its last two points to the rim of a card: straight
// on if that meets the card clear of its round corners, and else turning towards it.
function onwardTo(centre, size, before, end) {
  const stride = 2, corner = 5;
  const walk = (dx, dy) => {
    const length = Math.hypot(dx, dy) || 1, count = Math.ceil((size.width + size.height) / stride);
    return Array.from({ length: count }, (_, i) => ({ x: end.x + (i * stride * dx) / length, y: end.y + (i * stride * dy) / length }));
  };
  const straight = walk(end.x - before.x, end.y - before.y);
  const way = straight.some((at) => isWithin(at, centre, size, -corner)) ? straight : walk(centre.x - end.x, centre.y - end.y);
  return way.slice(1, Math.max(way.findIndex((at) => isWithin(at, centre, size, 0)), 1));
}

// beyondSockets cuts an edge short of the ports' numbers at its ends, so that an arrow leaves them to be seen.
function beyondSockets(path, from, to, size) {
  const shorter = path.filter((at) => !isWithin(at, to, size, 17) && !isWithin(at, from, size, 17));
  return shorter.length > 4 ? shorter : path;
}

// beeline leads straight from the rim of one card to the rim of another, over any others.
function beeline(from, to, size) {
  const samples = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / 2);
  return Array.from({ length: samples + 1 }, (_, i) => i / samples)
    .map((t) => ({ x: from.x + t * (to.x - from.x), y: from.y + t * (to.y - from.y) }))
    .filter((at) => !isWithin(at, from, size, 1) && !isWithin(at, to, size, 1));
}

const pathData = (path) => "M" + path.map((at) => `${at.x.toFixed(1)} ${at.y.toFixed(1)}`).join("L");

function drawArrow(parent, path, colour) {
  const tip = path.at(-1), from = path[Math.max(path.length - 4, 0)];
  const angle = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  const shaft = path.slice(0, Math.max(path.length - 3, 2));
  svg(parent, "path", { class: "pointer", d: pathData(shaft), stroke: colour, "stroke-width": 2.5, fill: "none" });
  svg(parent, "path", { d: "M0 0l-11 5v-10z", fill: colour, transform: `translate(${tip.x} ${tip.y}) rotate(${angle})` });
}

// drawNetwork draws the edges, and returns a function that draws one
// configuration over them: its values, and for each node a card {lines, style},
// with the lines of each port's registers if registerSize makes room for them, and any arrows {to, colour}.
function drawNetwork(canvas, layout, size, gap, blamed = [], registerSize = tagSize([])) {
  const drawnPorts = isCrowd ? nodes.map(() => []) : trace.ports;
  const edges = nodes.flatMap((v) => drawnPorts[v].filter((u) => v < u).map((u) => [v, u]));
  const weightSize = tagSize(edges.map(([v, u]) => constantsOf(v, u)));
  const room = { x: gap.x + 2 * registerSize.width + weightSize.width, y: gap.y + 3 * registerSize.height + 1.5 * weightSize.height };
  const points = spread(layout, size, room), routes = nodes.map(() => []);
  for (const v of nodes) {
    for (const u of drawnPorts[v].filter((u) => v < u)) {
      routes[v][u] = route(points, size, v, u);
      routes[u][v] = routes[v][u].slice().reverse();
      const isBlamed = blamed.includes(v) && blamed.includes(u);
      svg(canvas, "path", { class: isBlamed ? "edge blamed" : "edge", d: pathData(routes[v][u]) });
    }
  }
  const changing = svg(canvas, "g");
  for (const v of nodes) {
    drawnPorts[v].forEach((u, port) => {
      const at = routes[v][u].find((p) => !isWithin(p, points[v], size, 9)) ?? routes[v][u][0];
      svg(canvas, "circle", { class: "socket", cx: at.x, cy: at.y, r: 7.5 });
      svg(canvas, "text", { class: "port", x: at.x, y: at.y + 4 }, port);
    });
  }

  // place takes the first of some points at which a box covers no card, socket or other box.
  const taken = points.map((at) => ({ at, size, margin: 19 }));
  const place = (candidates, box) => {
    const widened = (other) => ({ width: other.width + box.width, height: other.height + box.height });
    const isFree = (at) => !taken.some((t) => isWithin(at, t.at, widened(t.size), t.margin));
    const at = candidates.find(isFree) ?? candidates[Math.floor(candidates.length / 4)];
    taken.push({ at, size: box, margin: 2 });
    return at;
  };
  const registersAt = nodes.map((v) => (registerSize.width ? trace.ports[v].map((u) => place(routes[v][u], registerSize)) : []));
  for (const [v, u] of weightSize.width ? edges : []) {
    // A weight goes near the middle, but not where another edge crosses.
    const path = routes[v][u], others = edges.filter(([a, b]) => a !== v || b !== u).flatMap(([a, b]) => routes[a][b]);
    const fromMiddle = [...path.keys()].sort((i, j) => Math.abs(i - path.length / 2) - Math.abs(j - path.length / 2)).map((i) => path[i]);
    const clear = fromMiddle.filter((at, i) => i % 4 === 0 && !others.some((p) => isWithin(p, at, weightSize, 4)));
    drawTag(canvas, place(clear.concat(fromMiddle), weightSize), constantsOf(v, u), "weight");
  }
  const registers = svg(canvas, "g");

  const corners = points.flatMap((p) => [-0.5, 0.5].map((side) => ({ x: p.x + side * size.width, y: p.y + side * size.height })));
  const all = corners.concat(routes.flat(2)), xs = all.map((p) => p.x), ys = all.map((p) => p.y);
  // A small network is centred rather than blown up.
  const width = Math.max(greatest(xs) - least(xs) + 40, 420), height = Math.max(greatest(ys) - least(ys) + 16, 380);
  const corner = { x: (greatest(xs) + least(xs) - width) / 2, y: (greatest(ys) + least(ys) - height) / 2 };
  canvas.setAttribute("viewBox", [corner.x, corner.y, width, height].join(" "));

  return (values, cards) => {
    changing.replaceChildren();
    registers.replaceChildren();
    for (const v of nodes) {
      registersAt[v].forEach((at, port) => drawTag(registers, at, cards[v].registers[port], "register"));
      const transform = `translate(${points[v].x} ${points[v].y - size.height / 2})`;
      const card = svg(changing, "g", { class: "card " + cards[v].style, transform });
      svg(card, "rect", { x: -size.width / 2, width: size.width, height: size.height, rx: 8 });
      cards[v].lines.forEach(({ text, style }, i) => {
        const x = /name|action/.test(style) ? 0 : 9 - size.width / 2;
        svg(card, "text", { class: style, x, y: (i + 1) * lineHeight + 1 }, text);
      });
      for (const { to, colour } of cards[v].arrows ?? []) {
        const path = isCrowd ? beeline(points[v], points[to], size) : beyondSockets(routes[v][to], points[v], points[to], size);
        drawArrow(registers, path, colour);
      }
      pointers.forEach((x, i) => {
        const u = targetOf(v, x, values[v][x]);
        if (u === undefined || isCrowd) return;
        drawArrow(changing, rimToRim(beside(routes[v][u], 13 + 7 * i), points[v], points[u], size), colourOf(x));
      });
    }
  };
}
