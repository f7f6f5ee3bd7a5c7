// What the charts share. They are Vega-Lite's, which shows all labels and tips as plain text.

const GREY = "#8c98a4";
const DASHES = { solid: [1, 0], dash: [7, 4], dashdot: [8, 3, 2, 3], dot: [2, 3] };
const AXES = {
  values: [{ title: "cohesion c (kPa)" }, { title: "friction angle φ (°)" }],
  ranks: ["c", "φ"].map((name) => ({ title: `rank of ${name}, over n + 1`, scale: { domain: [0, 1] } })),
  scores: ["c", "φ"].map((name) => ({ title: `normal score of ${name}` })),
};
const CHART_OPTIONS = {
  renderer: "svg",
  actions: false,
  defaultStyle: false,
  // Expressions are interpreted, since the page's policy forbids eval.
  ast: true,
  config: {
    font: getComputedStyle(document.body).fontFamily,
    axis: { gridColor: "#e9edf0", labelFontSize: 12, titleFontSize: 12, titleFontWeight: "normal" },
    mark: { clip: true },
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

// A chart draws one request at a time, and skips those that a later one has overtaken.
function draw(id, parts, onClick) {
  if (!charts.has(id)) charts.set(id, { done: Promise.resolve() });
  const chart = charts.get(id);
  const frame = byId(id);
  const request = (chart.request = { parts, onClick });
  frame.ariaBusy = "true";
  chart.done = chart.done.catch(reportError).then(async () => {
    await new Promise((resume) => setTimeout(resume)); // lets the page paint, and take keys
    if (chart.request !== request) return;
    chart.embedded?.finalize();
    const size = { width: frame.clientWidth, height: frame.clientHeight };
    const spec = { ...parts, ...size, autosize: { type: "fit", contains: "padding" } };
    chart.embedded = await vegaEmbed(frame, spec, CHART_OPTIONS);
    chart.embedded.view.addEventListener("click", (_, item) => item?.datum && onClick?.(item.datum));
    if (chart.request === request) frame.ariaBusy = "false";
  });
}

function redrawOnResize() {
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth === width) return;
    width = innerWidth;
    for (const [id, { request }] of charts) draw(id, request.parts, request.onClick);
  });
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

function testsOf(set, colour = lookOf(set).colour) {
  const { x, y } = set.points[state.view];
  return set.points.rows.map(([place, c, phi], row) => ({
    x: x[row],
    y: y[row],
    shape: lookOf(set).shape,
    fill: set.own ? colour : "transparent",
    stroke: set.own ? "#fff" : colour,
    size: set.own ? 130 : 45,
    tip: { set: set.simulated ? `${set.name} (simulated)` : set.name, test: place, "c (kPa)": c, "φ (°)": phi },
  }));
}

function pointsLayer(values, axes) {
  const looks = Object.fromEntries(["shape", "fill", "stroke", "size"].map((name) => [name, asGiven(name)]));
  return {
    name: "points",
    data: { values },
    mark: { type: "point", opacity: 1, strokeWidth: 1.5, aria: false },
    encoding: { ...positions(axes), ...looks, size: { ...looks.size, type: "quantitative" }, tooltip: { field: "tip" } },
  };
}

// A gap in a curve's points parts one loop from the next.
function curveOf({ x, y }, name, colour, dash) {
  let loop = 0;
  return x.flatMap((_, order) => {
    if (x[order] !== null && y[order] !== null) return { x: x[order], y: y[order], order, name, loop, colour, dash };
    loop += 1;
    return [];
  });
}

function curvesLayer(values, axes) {
  const scale = { domain: Object.keys(DASHES), range: Object.values(DASHES) };
  return {
    name: "curves",
    data: { values },
    mark: { type: "line", strokeWidth: 1.8, aria: false },
    encoding: {
      ...positions(axes),
      order: { field: "order", type: "quantitative" },
      detail: ["name", "loop"].map((field) => ({ field, type: "nominal" })),
      color: asGiven("colour"),
      strokeDash: { field: "dash", type: "nominal", scale, legend: null },
      tooltip: { field: "name" },
    },
  };
}

function drawTests(id, description, tests, curves, ifEmpty) {
  const axes = AXES[state.view];
  const [first, ...others] = layers(curvesLayer(curves, axes), pointsLayer(tests, axes));
  draw(id, { description, layer: first ? [{ ...first, params: [ZOOM] }, ...others] : [messageLayer(ifEmpty)] });
}
