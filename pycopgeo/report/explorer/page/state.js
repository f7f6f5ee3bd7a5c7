"use strict";
// The data, and what the reader has done with it.

const DATA = JSON.parse(document.getElementById("data").textContent);
const SETS = DATA.sets;

const state = {
  shown: SETS,
  // Each chosen set keeps its place in the palette while others come and go.
  chosen: new Map(),
  focus: null,
  // The table's order: the number of a column, and 1 or -1.
  order: null,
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

function currentView() {
  return byId("view").querySelector(":checked").value;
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
