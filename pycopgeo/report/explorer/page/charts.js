// What the charts share.

const GREY = "#8c98a4";
const AXES = {
  values: [{ title: "cohesion c (kPa)" }, { title: "friction angle φ (°)" }],
  ranks: ["c", "φ"].map((name) => ({ title: `rank of ${name}, over n + 1`, range: [0, 1] })),
  scores: ["c", "φ"].map((name) => ({ title: `normal score of ${name}` })),
};
const CHART_OPTIONS = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

// Plotly reads some HTML in its labels.
function asLabel(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function hoverText(...lines) {
  return lines.filter(Boolean).map(asLabel).join("<br>");
}

function axis({ title, ...rest }) {
  const plain = { gridcolor: "#e9edf0", zerolinecolor: "#b4bcc4", showline: true, linecolor: GREY };
  return { title: { text: title, standoff: 6 }, ...plain, ...rest };
}

function draw(id, description, traces, [x, y], layout = {}) {
  const chart = Object.assign(byId(id), { role: "figure", ariaLabel: description });
  const usual = {
    xaxis: axis(x),
    yaxis: axis(y),
    margin: { l: 55, r: 10, t: 24, b: 42 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1d2329" },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", font: { color: "#1d2329" }, align: "left" },
    // On a touch screen a drag scrolls the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    showlegend: false,
  };
  Plotly.react(chart, traces, { ...usual, ...layout }, CHART_OPTIONS);
  return chart;
}

function message(text) {
  return { annotations: [{ text, xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false }] };
}

function testsTrace(set) {
  const { colour, symbol } = lookOf(set);
  const name = set.simulated ? `${set.name} (simulated)` : set.name;
  const edge = set.own ? { color: "#fff", width: 1 } : { width: 1.5 };
  return {
    ...set.points[state.view],
    mode: "markers",
    marker: { color: colour, symbol, size: set.own ? 11 : 7, line: edge },
    hoverinfo: "text",
    text: set.points.rows.map(([place, c, phi]) => hoverText(name, place, `c = ${c} kPa, φ = ${phi}°`)),
  };
}

function curveTrace({ x, y }, name, colour, dash = "solid") {
  return { x, y, mode: "lines", line: { color: colour, dash, width: 1.7 }, hoverinfo: "text", text: hoverText(name) };
}
