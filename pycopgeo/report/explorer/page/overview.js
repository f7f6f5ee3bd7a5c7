// The means, COVs and correlations of the sets that pass the filters.

// The chosen ones come last, and so lie on top.
function shownWith(...statistics) {
  const sets = state.shown.filter((set) => statistics.every((name) => valueOf(set, name) !== null));
  return sets.sort((a, b) => state.chosen.has(a) - state.chosen.has(b));
}

function markOf(set, statistics) {
  const isChosen = state.chosen.has(set);
  const figures = statistics.map((name) => [DATA.labels[name], set.statistics[name].text]);
  return {
    id: set.id,
    shape: set.own ? "diamond" : "circle",
    fill: isChosen ? lookOf(set).colour : GREY,
    stroke: "#fff",
    size: (isChosen ? 130 : 70) * (set.own ? 1.4 : 1),
    barOpacity: isChosen ? 0.8 : 0.35,
    tip: { set: `${set.name} ${tagOf(set)}`, soil: set.soil || "your tests", n: set.n, ...Object.fromEntries(figures) },
  };
}

// An interval with no upper limit runs off the chart.
function intervalOf(set, statistic, channel, axis) {
  const { value, low, high } = set.statistics[statistic];
  const [least, most] = axis.scale.domain;
  const ends = low === null ? [value, value] : [Math.max(low, least), Math.min(high ?? most, most)];
  return { [channel]: value, [`${channel}Low`]: ends[0], [`${channel}High`]: ends[1] };
}

function barsLayer(values, axes, channel) {
  const along = positions(axes);
  return {
    data: { values },
    mark: { type: "rule", strokeWidth: 1.3, aria: false },
    encoding: {
      ...along,
      [channel]: { ...along[channel], field: `${channel}Low` },
      [`${channel}2`]: { field: `${channel}High` },
      stroke: asGiven("fill"),
      opacity: { field: "barOpacity", type: "quantitative", scale: null },
    },
  };
}

function drawMarks(id, parts, marks, axes, barChannels) {
  const points = pointsLayer(marks, axes);
  points.mark.cursor = "pointer";
  const drawn = [...barChannels.map((channel) => barsLayer(marks, axes, channel)), points];
  const onClick = (mark) => "id" in mark && toggle(SETS[mark.id]);
  const layer = marks.length ? drawn : [messageLayer("No set that is shown has these.")];
  draw(id, { ...parts, layer }, onClick);
}

// The range is that of the points, which the wide interval of two tests would dwarf.
function linearAxis(sets, statistic) {
  const values = sets.map((set) => valueOf(set, statistic));
  const [least, most] = [Math.min(0, ...values), Math.max(0.1, ...values)];
  const room = 0.04 * (most - least);
  return { title: DATA.labels[statistic], scale: { domain: [least - room, most + 3 * room] } };
}

// Rocks have a hundred times the cohesion of soils, and a soil may have none.
function cohesionAxis(sets, statistic) {
  const values = sets.map((set) => valueOf(set, statistic));
  const domain = [Math.min(0, ...values) - 0.5, 1.6 * Math.max(10, ...values)];
  const ticks = [0, 2, 5, 10, 20, 50, 100, 300, 1000, 3000, 10000, 100000].filter((tick) => tick < domain[1]);
  return {
    title: `${DATA.labels[statistic]}, on a compressed scale`,
    scale: { type: "symlog", constant: 3, domain },
    axis: { values: ticks, tickCount: ticks.length, format: "d" },
  };
}

function drawPair(id, xName, yName, xAxis) {
  const sets = shownWith(xName, yName);
  const axes = [xAxis(sets, xName), linearAxis(sets, yName)];
  const marks = sets.map((set) => ({
    ...markOf(set, [xName, yName]),
    ...intervalOf(set, xName, "x", axes[0]),
    ...intervalOf(set, yName, "y", axes[1]),
  }));
  const description = `${DATA.labels[yName]} against ${DATA.labels[xName]}. The table has the values.`;
  drawMarks(id, { description }, marks, axes, ["x", "y"]);
}

function drawCorrelations() {
  const measure = byId("measure").value;
  const sets = shownWith(measure).sort((a, b) => valueOf(b, measure) - valueOf(a, measure));
  const along = { title: DATA.labels[measure], scale: { domain: [-1.05, 1.05] } };
  const marks = sets.map((set, y) => ({ ...markOf(set, [measure]), ...intervalOf(set, measure, "x", along), y }));
  const names = sets.map(({ name }) => (name.length > 22 ? `…${name.slice(-21)}` : name));
  const labels = { values: [...sets.keys()], tickCount: sets.length, labelExpr: "names[datum.value]" };
  const rows = {
    title: null,
    scale: { domain: [-0.7, sets.length - 0.3] },
    axis: { ...labels, labelOverlap: false, grid: false },
  };
  const parts = { description: "Each set's correlation, in order", params: [{ name: "names", value: names }] };
  byId("correlations").style.height = `${Math.max(160, 50 + 18 * sets.length)}px`;
  drawMarks("correlations", parts, marks, [along, rows], ["x"]);
}

function drawOverview() {
  drawPair("means", "c_mean", "phi_mean", cohesionAxis);
  drawPair("covs", "c_cov", "phi_cov", linearAxis);
  drawCorrelations();
}

function setUpOverview() {
  byId("measure").onchange = drawCorrelations;
  watch(["filters", "choice"], drawOverview);
}
