"use strict";
// The data, and what the reader has done with it.

const DATA = JSON.parse(document.getElementById("data").textContent);
const SETS = DATA.sets;
// Okabe and Ito's colours. Shapes and dashes differ too, for readers who cannot tell them apart.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222"];
const OWN_SHAPES = [["diamond", "◆"], ["square", "■"], ["triangle-up", "▲"]];
const PUBLISHED_SHAPES = [["circle", "○"], ["square", "□"], ["triangle-up", "△"]];

const state = {
  shown: SETS,
  // Each chosen set keeps its place in the palette while others come and go.
  chosen: new Map(),
  focus: null,
  view: "values",
  // By "set/part": the candidates that are drawn.
  ticked: new Map(),
};
const watchers = [];

function watch(topics, redraw) {
  watchers.push({ topics, redraw });
}

function announce(topic) {
  watchers.filter(({ topics }) => topics.includes(topic)).forEach(({ redraw }) => redraw());
}

function canChoose(set) {
  return "c_mean" in set.statistics;
}

function valueOf(set, statistic) {
  return set.statistics[statistic]?.value ?? null;
}

function choose(sets) {
  const before = state.chosen;
  state.chosen = new Map(sets.filter((set) => before.has(set)).map((set) => [set, before.get(set)]));
  const taken = new Set(state.chosen.values());
  let place = 0;
  for (const set of sets.filter((each) => canChoose(each) && !before.has(each))) {
    while (taken.has(place)) place += 1;
    state.chosen.set(set, place++);
  }
  if (!state.chosen.has(state.focus)) state.focus = state.chosen.keys().next().value ?? null;
  announce("choice");
}

function toggle(set) {
  const others = [...state.chosen.keys()].filter((each) => each !== set);
  if (state.chosen.has(set)) return choose(others);
  state.focus = set;
  choose([...others, set]);
}

function lookOf(set) {
  const place = state.chosen.get(set);
  const shapes = set.own ? OWN_SHAPES : PUBLISHED_SHAPES;
  const [shape, glyph] = shapes[Math.floor(place / COLOURS.length) % shapes.length];
  return { colour: COLOURS[place % COLOURS.length], shape, glyph };
}
