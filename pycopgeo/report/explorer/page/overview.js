// The means, COVs and correlations of the sets that pass the filters.

// The chosen ones come last, and so lie on top.
function shownWith(...statistics) {
  const sets = state.shown.filter((set) => statistics.every((name) => valueOf(set, name) !== null));
  return sets.sort((a, b) => state.chosen.has(a) - state.chosen.has(b));
}

function markOf(set, statistics) {
  const isChosen = state.chosen.has(set);
  const symbol = symbolOf(set);
  const figures = statistics.map((name) => `${DATA.labels[name]} ${set.statistics[name].text}`);
  const about = [!set.own && set.soil, `n = ${set.n}`, tagOf(set)].filter(Boolean).join("; ");
  return {
    id: set.id,
    ...symbol,
    fill: set.own ? symbol.fill : "#fff", // which covers its bars
    colour: lookOf(set).colour,
    size: (isChosen ? 100 : 35) * (set.own ? 1.8 : 1),
    barOpacity: isChosen ? 0.8 : 0.35,
    tip: [set.name, about, ...figures],
    advice: `Tap again to ${isChosen ? "drop" : "choose"} it.`,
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
      stroke: asGiven("colour"),
      opacity: { field: "barOpacity", type: "quantitative", scale: null },
    },
  };
}

function drawMarks(id, parts, marks, axes, barChannels) {
  const drawn = [...barChannels.map((channel) => barsLayer(marks, axes, channel)), pointsLayer(marks, axes)];
  const layer = marks.length ? drawn : [messageLayer("No set that is shown has these.")];
  draw(id, { spec: { ...parts, layer }, pick: (mark) => toggle(SETS[mark.id]) });
}

// The range is that of the points, which the wide interval of two tests would dwarf.
function linearAxis(sets, statistic) {
  const values = sets.map((set) => valueOf(set, statistic));
  const [least, most] = [Math.min(0, ...values), Math.max(0.1, ...values)];
  const room = 0.04 * (most - least);
  return { title: DATA.labels[statistic], scale: { domain: [least - room, most + 3 * room] } };
}

function cohesionAxis(sets, statistic) {
  return compressedAxis(DATA.labels[statistic], sets.map((set) => valueOf(set, statistic)));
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

// A stratum's own name comes after its file's, and before its soil.
function shortened(name) {
  const most = innerWidth < 600 ? 22 : 32;
  const brief = name.length > most ? name.replace(/^.*?: /, "…") : name;
  return brief.length > most ? `${brief.slice(0, most - 1)}…` : brief;
}

function drawCorrelations() {
  const measure = byId("measure").value;
  const sets = shownWith(measure).sort((a, b) => valueOf(b, measure) - valueOf(a, measure));
  const along = { title: DATA.labels[measure], scale: { domain: [-1.05, 1.05] } };
  const marks = sets.map((set, y) => ({ ...markOf(set, [measure]), ...intervalOf(set, measure, "x", along), y }));
  const names = sets.map(({ name }) => shortened(name));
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
  const entry = (set) => element("li", {}, swatch({ symbol: symbolOf(set) }), set.name);
  byId("overview-key").replaceChildren(...state.shown.filter((set) => state.chosen.has(set)).map(entry));
}

function setUpOverview() {
  byId("measure").onchange = drawCorrelations;
  watch(["filters", "choice"], drawOverview);
}
