// One set: its candidates, their ranking, and Wu's printed result.

function isWus(name) {
  return name.startsWith("Wu's model");
}

// At first the best candidate is drawn, and Wu's model.
function tickedOf(set, part, names) {
  const key = `${set.id}/${part}`;
  if (!state.ticked.has(key)) state.ticked.set(key, new Set([names[0], ...names.filter(isWus)]));
  return state.ticked.get(key);
}

function lineOf(name, names) {
  return isWus(name) ? { colour: "#222222", dash: DOTTED } : lookAt(names.indexOf(name));
}

function tickedCurves(set, part, candidates, pointsOf) {
  const names = Object.keys(candidates);
  const ticked = tickedOf(set, part, names);
  return names
    .filter((name) => ticked.has(name) && pointsOf(candidates[name]))
    .flatMap((name) => curveOf(pointsOf(candidates[name]), name, lineOf(name, names)));
}

function showRanking(id, set, part, candidates, ranking, redraw) {
  const names = Object.keys(candidates);
  const ticked = tickedOf(set, part, names);
  const { columns, rows } = ranking ?? { columns: ["model"], rows: [] };
  const withBoxes = names.map((name, place) => {
    const onchange = () => {
      if (!ticked.delete(name)) ticked.add(name);
      redraw();
    };
    const box = checkbox({ checked: ticked.has(name), onchange });
    const figures = (rows[place] ?? columns.map(() => "")).slice(1);
    return [element("label", {}, box, swatch({ line: lineOf(name, names) }), name), ...figures];
  });
  byId(id).replaceChildren(names.length ? table({ columns, rows: withBoxes }) : "No model was fitted: see the notes.");
}

function drawContours() {
  const set = state.focus;
  if (!set) return;
  const curves = tickedCurves(set, "copula", set.contours, (views) => views[currentView()]);
  const tests = set.points ? testsOf(set, { ...lookOf(set), colour: "#55606b" }) : [];
  const description = `The tests and contours of ${set.name}`;
  drawTests("contours", { description, sets: [set], tests, curves, ifEmpty: "Nothing is ticked." });
}

function histogramLayer({ edges, heights }, axes) {
  return {
    data: { values: heights.map((y, bin) => ({ x: edges[bin], right: edges[bin + 1], y })) },
    mark: { type: "rect", fill: "#d9dee3", stroke: "#fff", aria: false },
    encoding: { ...positions(axes), x2: { field: "right" }, y2: { datum: 0 } },
  };
}

function drawMargin(name) {
  const set = state.focus;
  const { bars = { edges: [], heights: [] }, x, curves } = set.margins[name];
  const densities = tickedCurves(set, name, curves, (y) => ({ x, y }));
  // A density may have no bound at 0, so the histogram limits the height.
  const tallest = Math.max(0, ...bars.heights);
  const peak = Math.min(Math.max(0, ...densities.map(({ y }) => y)), 2 * tallest || Infinity);
  const height = { title: "density", scale: { domain: [0, 1.05 * Math.max(tallest, peak)] } };
  const axes = [AXES.values[name === "c" ? 0 : 1], height];
  const drawn = layers(histogramLayer(bars, axes), curvesLayer(densities, axes));
  const layer = drawn.length ? drawn : [messageLayer("Nothing is ticked.")];
  draw(`margin-${name}`, { spec: { description: `The margin of ${name}`, layer } });
}

function printedParts({ tables, notes }, hasTests) {
  return [
    element("h3", {}, hasTests ? "Wu's printed result beside ours" : "Wu's printed result"),
    element("div", { className: "tables" }, ...tables.map((content) => scrollingTable(content))),
    list(notes),
  ];
}

function noteParts(set) {
  const parts = set.notes.length ? [element("h3", {}, "Notes"), list(set.notes)] : [];
  if (!set.points) return parts;
  const tests = { columns: ["test", "c (kPa)", "φ (°)"], rows: set.points.rows };
  const summary = element("summary", {}, "The tests as a table");
  return [...parts, element("details", {}, summary, scrollingTable(tests, "scroll tall"))];
}

function aboutParts(set) {
  const origin = [!set.own && set.soil, set.test && `Test: ${set.test}`, set.source, `n = ${set.n}`].filter(Boolean);
  const statistics = Object.entries(set.statistics).filter(([, { text }]) => text);
  const figures = statistics.map(([name, { text }]) => `${DATA.labels[name]} ${text}`);
  return [
    element("strong", {}, ...nameWithTags(set)),
    element("br", {}),
    `${origin.join("; ")}.`,
    element("br", {}),
    element("small", {}, `With 95% intervals: ${figures.join("; ")}.`),
  ];
}

function showFocus() {
  const set = state.focus;
  const options = [...state.chosen.keys()].map((each) => new Option(each.name, each.id, false, each === set));
  byId("focus").replaceChildren(...(set ? options : [new Option("none is chosen")]));
  byId("details").hidden = !set;
  if (!set) return;
  byId("about").replaceChildren(...aboutParts(set));
  byId("corrections").replaceChildren(...(set.corrections ?? []).map((text) => element("p", { className: "banner" }, text)));
  showRanking("copula-ranking", set, "copula", set.contours, set.ranking, drawContours);
  drawContours();
  for (const [name, { curves, ranking }] of Object.entries(set.margins)) {
    showRanking(`ranking-${name}`, set, name, curves, ranking, () => drawMargin(name));
    drawMargin(name);
  }
  byId("printed").replaceChildren(...(set.printed ? printedParts(set.printed, set.points) : []));
  byId("notes").replaceChildren(...noteParts(set));
}

function setUpCloser() {
  byId("focus").onchange = ({ target }) => {
    state.focus = SETS[target.value];
    showFocus();
  };
  watch(["choice"], showFocus);
  watch(["view"], drawContours);
}
