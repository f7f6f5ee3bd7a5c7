// The reader's choices go into the browser's history, so that Back and Reload find them as they were.
// The browser would put back the controls alone, so each says autocomplete="off".

const CONTROLS = [...document.querySelectorAll("main input, main select:not(#focus)")];
// A page that was written again with other sets starts afresh.
const EDITION = JSON.stringify([SETS.map((set) => set.name), DATA.chosen, CONTROLS.length]);

function remember() {
  const saved = {
    edition: EDITION,
    controls: CONTROLS.map(({ value, checked }) => ({ value, checked })),
    chosen: [...state.chosen].map(([set, place]) => [set.id, place]),
    focus: state.focus?.id,
    order: state.order,
    ticked: state.ticked,
  };
  history.replaceState(saved, "");
}

// Returns the sets to open with.
function recall() {
  const saved = history.state;
  if (saved?.edition !== EDITION) return DATA.chosen.map((id) => SETS[id]);
  CONTROLS.forEach((control, place) => Object.assign(control, saved.controls[place]));
  const chosen = new Map(saved.chosen.map(([id, place]) => [SETS[id], place]));
  Object.assign(state, { chosen, focus: SETS[saved.focus], order: saved.order, ticked: saved.ticked });
  return [...chosen.keys()];
}

// A link to a section makes a new entry in the history, which needs the choices too.
function setUpHistory() {
  for (const kind of ["click", "change", "hashchange"]) addEventListener(kind, remember);
  watch(["filters", "choice"], remember);
}
