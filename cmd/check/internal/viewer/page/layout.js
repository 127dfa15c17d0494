// A layout gives each node a point {x, y}, with neighbours about 1 apart.

function distancesFrom(start) {
  const distance = nodes.map(() => Infinity);
  distance[start] = 0;
  const queue = [start];
  for (const v of queue) {
    for (const u of trace.ports[v]) {
      if (distance[u] === Infinity) {
        distance[u] = distance[v] + 1;
        queue.push(u);
      }
    }
  }
  return distance;
}

// stressLayout starts from a circle, and moves each node in turn to where its
// distances on the page best match those in the network.
function stressLayout() {
  const distance = nodes.map(distancesFrom);
  const points = nodes.map((v) => {
    const angle = (2 * Math.PI * v) / nodes.length;
    return { x: Math.sin(angle) * nodes.length, y: -Math.cos(angle) * nodes.length };
  });
  for (let pass = 0; pass < 300 && nodes.length > 1; pass++) {
    for (const v of nodes) {
      let x = 0, y = 0, total = 0;
      for (const u of nodes.filter((u) => u !== v)) {
        const d = distance[v][u], dx = points[v].x - points[u].x, dy = points[v].y - points[u].y;
        const stretch = d / (Math.hypot(dx, dy) || 1), weight = 1 / (d * d);
        x += weight * (points[u].x + dx * stretch);
        y += weight * (points[u].y + dy * stretch);
        total += weight;
      }
      points[v] = { x: x / total, y: y / total };
    }
  }
  return flattest(points);
}

// flattest turns a layout until it suits a wide page, with the root towards the top left.
function flattest(points) {
  let best, bestCost = Infinity;
  for (let degrees = 0; degrees < 360; degrees += 3) {
    const sin = Math.sin((degrees * Math.PI) / 180), cos = Math.cos((degrees * Math.PI) / 180);
    const turned = points.map((p) => ({ x: p.x * cos - p.y * sin, y: p.x * sin + p.y * cos }));
    const top = least(turned.map((p) => p.y)), left = least(turned.map((p) => p.x));
    const cost = greatest(turned.map((p) => p.y)) - top + 0.1 * (turned[0].y - top) + 0.01 * (turned[0].x - left);
    if (cost < bestCost) [best, bestCost] = [turned, cost];
  }
  return best;
}

// treeLayout hangs a tree from the root. It returns null if the parents form none.
function treeLayout(parents) {
  const points = [];
  let leaves = 0;
  function place(v, depth) {
    const children = trace.ports[v].filter((u) => u !== 0 && parents[u] === v);
    children.forEach((u) => place(u, depth + 1));
    points[v] = { x: children.length ? (points[children[0]].x + points[children.at(-1)].x) / 2 : leaves++, y: depth };
  }
  place(0, 0);
  return nodes.every((v) => points[v]) ? points : null;
}

// crowdLayout sets the nodes in rows.
function crowdLayout() {
  const perRow = Math.ceil(Math.sqrt(nodes.length * 0.8));
  return nodes.map((node) => ({ x: node % perRow, y: Math.floor(node / perRow) }));
}
