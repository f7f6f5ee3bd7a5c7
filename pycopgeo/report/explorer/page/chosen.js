// The tests of all the chosen sets on one chart, the user's on top.

// Whether a linear axis would flatten the weakest set. A c near 0 does not make the others rocks.
function spanWidely(sets) {
  const means = sets.map((set) => Math.max(valueOf(set, "c_mean"), 10));
  return Math.max(...means) > 8 * Math.min(...means);
}

function bestContour(set) {
  const [name, views] = Object.entries(set.contours)[0] ?? [];
  const points = byId("best-contours").checked && views?.[currentView()];
  return points ? curveOf(points, `${set.name}: ${name}`, lookOf(set)) : [];
}

function keyEntry(set) {
  const hasContour = bestContour(set).length > 0;
  const sample = swatch({ line: hasContour && lookOf(set), symbol: set.points && symbolOf(set) });
  const about = [`n = ${set.n}`, !set.own && set.soil, Object.keys(set.contours)[0]].filter(Boolean).join("; ");
  return element("li", {}, sample, element("div", {}, ...nameWithTags(set), element("small", {}, about)));
}

function axesFor(sets, tests, curves) {
  const [x, y] = AXES[currentView()];
  const scale = byId("c-scale");
  scale.disabled = currentView() !== "values";
  const isCompressed = scale.value ? scale.value === "compressed" : spanWidely(sets);
  if (scale.disabled || !isCompressed) return [x, y];
  // A rock's contour may reach far below 0, which would take half of this axis.
  const values = [...tests, ...curves.filter((point) => point.x > 0)].map((point) => point.x);
  return [compressedAxis(x.title, values), y];
}

function drawTogether() {
  const sets = [...state.chosen.keys()];
  const curves = sets.flatMap(bestContour);
  const tests = sets.filter((set) => set.points).sort((a, b) => a.own - b.own).flatMap((set) => testsOf(set));
  const ifEmpty = sets.length ? "Their tests are not at hand." : "Choose sets in the table or the overview.";
  const axes = axesFor(sets, tests, curves);
  drawTests("together", { description: "The tests of the chosen sets", sets, tests, curves, ifEmpty, axes });
  byId("key").replaceChildren(...sets.map(keyEntry));
}

function setUpChosen() {
  byId("view").onchange = () => announce("view");
  byId("best-contours").onchange = byId("c-scale").onchange = drawTogether;
  for (const button of document.querySelectorAll("[data-compare]")) {
    button.onclick = () => {
      const sets = button.dataset.compare.split(" ").map((id) => SETS[id]);
      state.chosen = new Map();
      state.focus = sets[0];
      choose(sets);
      byId("view").querySelector(":checked").focus({ preventScroll: true });
      byId("chosen").scrollIntoView();
    };
  }
  watch(["choice", "view"], drawTogether);
}
