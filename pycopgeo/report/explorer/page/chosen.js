// The tests of all the chosen sets on one chart, the user's on top.

function bestContour(set) {
  const [name, views] = Object.entries(set.contours)[0] ?? [];
  if (!views?.[state.view]) return [];
  return curveOf(views[state.view], `${set.name}: ${name}`, lookOf(set).colour, set.own ? "solid" : "dash");
}

function keyEntry(set) {
  const { colour, glyph } = lookOf(set);
  const about = [`n = ${set.n}`, set.soil, Object.keys(set.contours)[0]].filter(Boolean).join("; ");
  return element("li", {}, swatch(set.points ? glyph : "╌", colour), ...nameWithTag(set), element("small", {}, about));
}

function drawTogether() {
  const chosen = [...state.chosen.keys()];
  const contours = byId("best-contours").checked ? chosen.flatMap(bestContour) : [];
  const tests = chosen.filter((set) => set.points).sort((a, b) => a.own - b.own).flatMap((set) => testsOf(set));
  const ifEmpty = chosen.length ? "Their tests are not at hand." : "Choose sets in the table or the overview.";
  drawTests("together", "The tests of the chosen sets", tests, contours, ifEmpty);
  byId("key").replaceChildren(...chosen.map(keyEntry));
}

function setUpChosen() {
  byId("view").onchange = ({ target }) => {
    state.view = target.value;
    announce("view");
  };
  byId("best-contours").onchange = drawTogether;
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
