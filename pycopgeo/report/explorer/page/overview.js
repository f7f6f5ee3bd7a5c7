// The means, COVs and correlations of the sets that pass the filters.

// An interval with no upper limit runs off the chart.
const OFF_THE_CHART = 1e6;

function errorBars(sets, statistic, colour) {
  const estimates = sets.map((set) => set.statistics[statistic]);
  return {
    array: estimates.map(({ value, low, high }) => (low === null ? 0 : (high ?? OFF_THE_CHART) - value)),
    arrayminus: estimates.map(({ value, low }) => value - (low ?? value)),
    color: colour,
    thickness: 1.2,
    width: 0,
  };
}

// One grey trace for the sets that are not chosen, and one for each that is.
function overviewTraces(sets, xName, yName) {
  const trace = (members, colour, barColour, size) => ({
    x: members.map((set) => valueOf(set, xName)),
    y: members.map((set) => (yName ? valueOf(set, yName) : sets.indexOf(set))),
    error_x: errorBars(members, xName, barColour),
    ...(yName && { error_y: errorBars(members, yName, barColour) }),
    customdata: members.map((set) => set.id),
    mode: "markers",
    marker: { color: colour, size, symbol: members.map((set) => (set.own ? "diamond" : "circle")) },
    hoverinfo: "text",
    text: members.map((set) => {
      const figures = [xName, yName].filter(Boolean).map((name) => `${DATA.labels[name]}: ${set.statistics[name].text}`);
      return hoverText(set.name, set.soil, `n = ${set.n} ${tagOf(set)}`, ...figures);
    }),
  });
  const chosen = sets.filter((set) => state.chosen.has(set));
  return [
    trace(sets.filter((set) => !state.chosen.has(set)), GREY, "#c9d0d7", 8),
    ...chosen.map((set) => trace([set], lookOf(set).colour, `${lookOf(set).colour}88`, 11)),
  ];
}

function shownWith(...statistics) {
  return state.shown.filter((set) => statistics.every((name) => valueOf(set, name) !== null));
}

// The range is that of the points, which the wide interval of two tests would dwarf.
function axisOf(sets, statistic) {
  const values = sets.map((set) => valueOf(set, statistic));
  const [least, most] = [Math.min(0, ...values), Math.max(0.1, ...values)];
  const room = 0.04 * (most - least);
  return { title: DATA.labels[statistic], range: [least - room, most + 3 * room] };
}

// Rocks have a hundred times the cohesion of soils, and a soil may have none: a log scale from 1.
function withLogCohesion(traces, sets) {
  const position = (c) => Math.asinh(c / 2);
  for (const trace of traces) {
    const { array, arrayminus } = trace.error_x;
    trace.error_x.array = trace.x.map((c, k) => position(c + array[k]) - position(c));
    trace.error_x.arrayminus = trace.x.map((c, k) => position(c) - position(c - arrayminus[k]));
    trace.x = trace.x.map(position);
  }
  const means = sets.map((set) => valueOf(set, "c_mean"));
  const ticks = [0, 2, 5, 10, 20, 50, 100, 300, 1000, 3000, 10000, 100000];
  return {
    title: `${DATA.labels.c_mean}, on a compressed scale`,
    range: [position(Math.min(0, ...means)) - 0.15, position(Math.max(10, ...means)) + 0.4],
    tickvals: ticks.map(position),
    ticktext: ticks.map(String),
  };
}

function drawMeans() {
  const sets = shownWith("c_mean", "phi_mean");
  const traces = overviewTraces(sets, "c_mean", "phi_mean");
  const axes = [withLogCohesion(traces, sets), axisOf(sets, "phi_mean")];
  return draw("means", "Mean φ against mean c. The table has the values.", traces, axes);
}

function drawCovs() {
  const sets = shownWith("c_cov", "phi_cov");
  const axes = [axisOf(sets, "c_cov"), axisOf(sets, "phi_cov")];
  const traces = overviewTraces(sets, "c_cov", "phi_cov");
  return draw("covs", "COV of φ against COV of c. The table has the values.", traces, axes);
}

function drawCorrelations() {
  const measure = byId("measure").value;
  const sets = shownWith(measure).sort((a, b) => valueOf(b, measure) - valueOf(a, measure));
  const shortened = (name) => (name.length > 22 ? `…${name.slice(-21)}` : name);
  const rows = {
    tickvals: sets.map((_, row) => row),
    ticktext: sets.map((set) => asLabel(shortened(set.name))),
    range: [-0.7, Math.max(sets.length, 1) - 0.3],
    zeroline: false,
    showgrid: false,
    fixedrange: true,
  };
  const height = Math.max(220, 70 + 19 * sets.length);
  byId("correlations").style.height = `${height}px`;
  const axes = [{ title: DATA.labels[measure], range: [-1, 1] }, rows];
  const layout = { height, margin: { l: 160, r: 10, t: 24, b: 42 } };
  return draw("correlations", "Each set's correlation, in order", overviewTraces(sets, measure), axes, layout);
}

function drawOverview() {
  for (const chart of [drawMeans(), drawCovs(), drawCorrelations()]) {
    chart.removeAllListeners("plotly_click");
    chart.on("plotly_click", ({ points }) => toggle(SETS[points[0].customdata]));
  }
}

function setUpOverview() {
  byId("measure").onchange = drawOverview;
  watch(["filters", "choice"], drawOverview);
}
