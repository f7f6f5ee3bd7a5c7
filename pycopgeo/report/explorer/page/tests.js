// A chart of tests, with contours under them.

function testsOf(set, look) {
  const { x, y } = set.points[currentView()];
  const heading = set.simulated ? `${set.name} (simulated)` : set.name;
  return set.points.rows.map(([place, c, phi], row) => ({
    id: set.id,
    x: x[row],
    y: y[row],
    ...symbolOf(set, look),
    size: set.own ? 120 : 50,
    tip: [heading, `${place}: c ${c} kPa, φ ${phi}°`],
  }));
}

// Equal tests would hide each other. A set that lies under another is drawn larger, so that it
// shows around it, and a label counts the equal tests of one set.
function revealEqual(tests) {
  const places = new Map();
  for (const test of tests) {
    const place = `${test.x} ${test.y}`;
    if (!places.has(place)) places.set(place, []);
    places.get(place).push(test);
  }
  return [...places.values()].flatMap((equal) => {
    const topFirst = [...new Set(equal.map(({ id }) => id))].reverse();
    const { x, y, size } = equal.at(-1);
    for (const test of equal) test.size = size * (1 + 0.7 * Math.min(topFirst.indexOf(test.id), 3)) ** 2;
    const counts = topFirst.map((id) => equal.filter((test) => test.id === id).length);
    return equal.length > topFirst.length ? [{ x, y, count: counts.join("+") }] : [];
  });
}

function countsLayer(values, axes) {
  return {
    name: "counts",
    data: { values },
    mark: { type: "text", align: "left", dx: 6, dy: -7, fontSize: 11, fontWeight: "bold", aria: false },
    encoding: { ...positions(axes), text: { field: "count" } },
  };
}

// The zoom is kept while the same `sets` are shown on the same axes.
function drawTests(id, { description, sets, tests, curves, ifEmpty, axes = AXES[currentView()] }) {
  const counts = revealEqual(tests);
  const [first, ...others] = layers(curvesLayer(curves, axes), pointsLayer(tests, axes), countsLayer(counts, axes));
  const layer = first ? [{ ...first, params: [ZOOM] }, ...others] : [messageLayer(ifEmpty)];
  draw(id, { spec: { description, layer }, subject: `${sets.map((set) => set.id)} ${axes[0].title}` });
}
