// What the charts share. They are Vega-Lite's, which shows all labels as plain text.

const AXES = {
  values: [{ title: "cohesion c (kPa)" }, { title: "friction angle φ (°)" }],
  ranks: ["c", "φ"].map((name) => ({ title: `rank of ${name}, over n + 1`, scale: { domain: [0, 1] } })),
  scores: ["c", "φ"].map((name) => ({ title: `normal score of ${name}` })),
};
const CHART_OPTIONS = {
  renderer: "svg",
  actions: false,
  tooltip: false,
  defaultStyle: false,
  // Expressions are interpreted, since the page's policy forbids eval.
  ast: true,
  config: {
    font: getComputedStyle(document.body).fontFamily,
    axis: { gridColor: "#e9edf0", labelFontSize: 12, titleFontSize: 12, titleFontWeight: "normal" },
  },
};
// The plain wheel and a plain drag are left to scroll the page.
const ZOOM = {
  name: "zoom",
  bind: "scales",
  select: {
    type: "interval",
    zoom: "wheel![event.altKey]",
    translate: "[mousedown, window:mouseup] > window:mousemove!",
  },
};

const charts = new Map();

// A request has the `spec`. It may have a function to `pick` a point, and the `subject` for as long
// as which a zoom is kept. A chart draws one at a time, and skips those that a later one overtook.
function draw(id, request) {
  if (!charts.has(id)) charts.set(id, { done: Promise.resolve() });
  const chart = charts.get(id);
  const frame = byId(id);
  if (chart.request?.subject !== request.subject) chart.zoom = {};
  chart.request = request;
  frame.ariaBusy = "true";
  hideTip();
  chart.done = chart.done.catch(reportError).then(async () => {
    await new Promise((resume) => setTimeout(resume)); // lets the page paint, and take keys
    if (chart.request !== request) return;
    const zoom = chart.zoom;
    chart.embedded?.finalize();
    const size = { width: frame.clientWidth, height: frame.clientHeight };
    const spec = { ...request.spec, ...size, autosize: { type: "fit", contains: "padding" } };
    chart.embedded = await vegaEmbed(frame, spec, CHART_OPTIONS);
    const { view } = chart.embedded;
    if (spec.layer[0].params?.includes(ZOOM)) await keepZoom(view, zoom);
    answerPointer(frame, (event) => marksAt(frame, view, spec.layer, event), request.pick);
    if (chart.request === request) frame.ariaBusy = "false";
  });
}

async function keepZoom(view, zoom) {
  for (const signal of ["zoom_x", "zoom_y"]) {
    if (zoom[signal]) view.signal(signal, zoom[signal]);
    view.addSignalListener(signal, (_, range) => (zoom[signal] = range));
  }
  await view.runAsync();
}

// The points near an event, or else the curve.
function marksAt(frame, view, drawn, event) {
  const [box, padding, [left, top]] = [frame.getBoundingClientRect(), view.padding(), view.origin()];
  const placeOf = ({ x, y }) => [
    box.left + padding.left + left + view.scale("x")(x),
    box.top + padding.top + top + view.scale("y")(y),
  ];
  const near = (layer) => marksNear(drawn.find(({ name }) => name === layer)?.data.values ?? [], placeOf, event);
  return near("points") ?? near("curves");
}

function redrawOnResize() {
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth === width) return;
    width = innerWidth;
    for (const [id, { request }] of charts) draw(id, { ...request });
  });
}

// Rocks have a hundred times the cohesion of soils, and a soil may have none.
function compressedAxis(title, values) {
  const [least, most] = values.reduce(([low, high], c) => [Math.min(low, c), Math.max(high, c)], [0, 10]);
  const ticks = [0, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 100000];
  return {
    title: `${title}, on a compressed scale`,
    scale: { type: "symlog", constant: 3, domain: [least - 0.5, 1.6 * most] },
    axis: { values: ticks, tickCount: ticks.length, format: "d", labelOverlap: "greedy", labelSeparation: 4 },
  };
}

function position(field, { title, scale, axis }) {
  const usual = scale?.domain ? {} : { zero: false, nice: false, padding: 10 };
  return { field, type: "quantitative", title, scale: { ...usual, ...scale }, axis: { tickCount: 6, ...axis } };
}

function positions([x, y]) {
  return { x: position("x", x), y: position("y", y) };
}

// A channel whose values are given as they are to be drawn.
function asGiven(field) {
  return { field, type: "nominal", scale: null };
}

// Vega-Lite warns of a layer with no data.
function layers(...candidates) {
  return candidates.filter(({ data }) => data.values.length);
}

function messageLayer(text) {
  return { data: { values: [{}] }, mark: { type: "text", text, fontSize: 14 } };
}

function pointsLayer(values, axes) {
  const looks = Object.fromEntries(["shape", "fill", "stroke", "size"].map((name) => [name, asGiven(name)]));
  return {
    name: "points",
    data: { values },
    mark: { type: "point", opacity: 1, strokeWidth: 1.5, aria: false },
    encoding: { ...positions(axes), ...looks, size: { ...looks.size, type: "quantitative" } },
  };
}

// A gap in a curve's points parts one loop from the next.
function curveOf({ x, y }, name, { colour, dash }) {
  const shared = { name, colour, dash: dash.join(), tip: [name] };
  let loop = 0;
  return x.flatMap((_, order) => {
    if (x[order] !== null && y[order] !== null) return { x: x[order], y: y[order], order, loop, ...shared };
    loop += 1;
    return [];
  });
}

function curvesLayer(values, axes) {
  const range = [...DASHES, DOTTED];
  const scale = { domain: range.map(String), range };
  return {
    name: "curves",
    data: { values },
    mark: { type: "line", strokeWidth: 1.8, clip: true, aria: false },
    encoding: {
      ...positions(axes),
      order: { field: "order", type: "quantitative" },
      detail: ["name", "loop"].map((field) => ({ field, type: "nominal" })),
      color: asGiven("colour"),
      strokeDash: { field: "dash", type: "nominal", scale, legend: null },
    },
  };
}
