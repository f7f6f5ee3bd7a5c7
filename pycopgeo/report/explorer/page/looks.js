// How sets and curves are told apart: by shape and dash as well as by colour.

// Okabe and Ito's colours.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222"];
const GREY = "#8c98a4";
const SHAPES = {
  diamond: "M0-1.2L1.2 0L0 1.2L-1.2 0Z",
  square: "M-.85-.85H.85V.85H-.85Z",
  up: "M0-1.2L1.15 .8H-1.15Z",
  circle: "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0-1 0Z",
  down: "M0 1.2L1.15-.8H-1.15Z",
  cross: "M-.4-1.1H.4V-.4H1.1V.4H.4V1.1H-.4V.4H-1.1V-.4H-.4Z",
  right: "M1.2 0L-.8 1.15V-1.15Z",
  left: "M-1.2 0L.8 1.15V-1.15Z",
};
const DASHES = [[1, 0], [7, 4], [9, 3, 2, 3], [14, 4], [4, 3], [9, 3, 2, 3, 2, 3], [14, 3, 5, 3], [3, 7]];
const DOTTED = [1.5, 2.5];

// No two of the first 56 places are alike, and no two of the first eight share a shape or a dash.
function lookAt(place) {
  const pick = (options) => options[place % options.length];
  return { colour: pick(COLOURS), shape: pick(Object.values(SHAPES)), dash: pick(DASHES) };
}

function lookOf(set) {
  return state.chosen.has(set) ? lookAt(state.chosen.get(set)) : { colour: GREY, shape: SHAPES.circle };
}

// The user's sets are filled, and the published ones are open.
function symbolOf(set, { colour, shape } = lookOf(set)) {
  return { shape, fill: set.own ? colour : "transparent", stroke: set.own ? "#fff" : colour };
}

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// A sample of a `line`, a `symbol` or both, for a key.
function swatch({ line, symbol }) {
  const made = svgElement("svg", { class: "swatch", viewBox: "0 0 36 16", "aria-hidden": true });
  if (line) {
    const stroke = { stroke: line.colour, "stroke-width": 2, "stroke-dasharray": line.dash };
    made.append(svgElement("line", { x2: 36, y1: 8, y2: 8, ...stroke }));
  }
  if (symbol) {
    const fill = symbol.fill === "transparent" ? "#fff" : symbol.fill;
    const paint = { fill, stroke: symbol.stroke, "stroke-width": 0.27 };
    made.append(svgElement("path", { d: symbol.shape, transform: "translate(29 8) scale(5.5)", ...paint }));
  }
  return made;
}
