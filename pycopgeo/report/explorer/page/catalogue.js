// The table of the sets: its filters, its order, and the choice of sets.

function statisticColumn(name, heading, digits) {
  return { heading, digits, value: (set) => valueOf(set, name), interval: (set) => set.statistics[name]?.text };
}

// The numbers come first, since a phone shows only the first few columns.
const COLUMNS = [
  { heading: "set", value: (set) => set.name },
  { heading: "n", value: (set) => set.n, digits: 0 },
  statisticColumn("kendall", "τ", 2),
  statisticColumn("c_mean", DATA.labels.c_mean, 1),
  statisticColumn("phi_mean", DATA.labels.phi_mean, 1),
  statisticColumn("c_cov", DATA.labels.c_cov, 2),
  statisticColumn("phi_cov", DATA.labels.phi_cov, 2),
  { heading: "soil", value: (set) => set.soil || null },
  { heading: "test", value: (set) => set.test || null },
];
const ORIGINS = {
  own: (set) => set.own,
  wu2015: (set) => set.wu2015,
  others: (set) => !set.own && !set.wu2015,
};

function rowOf(set) {
  const box = checkbox({ disabled: !canChoose(set), onchange: () => toggle(set) });
  const cells = COLUMNS.slice(1).map(({ value, digits, interval }) => {
    if (digits === undefined) return element("td", { className: "words" }, value(set) ?? "");
    const number = value(set)?.toFixed(digits) ?? "";
    return element("td", { className: "number", title: interval?.(set) ?? "" }, number);
  });
  const label = element("label", {}, box, element("span", {}, ...nameWithTags(set)));
  return element("tr", {}, element("th", { scope: "row" }, label), ...cells);
}

const ROWS = new Map(SETS.map((set) => [set, rowOf(set)]));

function sortBy(column) {
  const isAscending = state.order?.column === column && state.order.sign > 0;
  state.order = { column, sign: isAscending ? -1 : 1 };
  sortRows();
}

function sortRows() {
  if (!state.order) return;
  const { column, sign } = state.order;
  const { value } = COLUMNS[column];
  const headings = [...byId("sets").tHead.rows[0].cells];
  for (const heading of headings) heading.ariaSort = null;
  headings[column].ariaSort = sign > 0 ? "ascending" : "descending";
  const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  const known = SETS.filter((set) => value(set) !== null);
  const blank = SETS.filter((set) => value(set) === null);
  known.sort((a, b) => sign * compare(value(a), value(b)));
  byId("sets").tBodies[0].append(...[...known, ...blank].map((set) => ROWS.get(set)));
}

// Every word of its row, and its material and source too.
function wordsOf(set) {
  const shown = [...ROWS.get(set).querySelectorAll("th, .words")].map((cell) => cell.textContent);
  return [...shown, set.material, set.source].join(" ").toLowerCase();
}

function passes(set, { words, origin, material, test, least_n, least_tau, most_tau }) {
  const text = wordsOf(set);
  const tau = valueOf(set, "kendall");
  return (
    words.toLowerCase().split(/\s+/).every((word) => text.includes(word)) &&
    (!origin || ORIGINS[origin](set)) &&
    (!material || set.material === material) &&
    set.test.toLowerCase().includes(test.toLowerCase()) &&
    set.n >= Number(least_n) &&
    (!least_tau || (tau !== null && tau >= Number(least_tau))) &&
    (!most_tau || (tau !== null && tau <= Number(most_tau)))
  );
}

function applyFilters() {
  const filters = Object.fromEntries(new FormData(byId("filters")));
  state.shown = SETS.filter((set) => passes(set, filters));
  announce("filters");
}

function updateCatalogue() {
  for (const [set, row] of ROWS) {
    row.hidden = !state.shown.includes(set);
    row.classList.toggle("chosen", state.chosen.has(set));
    row.querySelector("input").checked = state.chosen.has(set);
  }
  byId("count").textContent = `${state.shown.length} of ${SETS.length} sets shown, ${state.chosen.size} chosen.`;
}

function setUpCatalogue() {
  const headings = COLUMNS.map(({ heading, digits }, column) => {
    const button = element("button", { type: "button", onclick: () => sortBy(column) }, heading);
    return element("th", { scope: "col", className: digits === undefined ? "words" : "number" }, button);
  });
  byId("sets").tHead.append(element("tr", {}, ...headings));
  byId("sets").tBodies[0].append(...ROWS.values());

  const form = byId("filters");
  const options = (names) => [...new Set(names)].filter(Boolean).sort().map((name) => new Option(name));
  form.elements.material.append(...options(SETS.map((set) => set.material)));
  // "Triaxial" stands for all its kinds.
  const tests = SETS.filter((set) => !set.own).flatMap(({ test }) => [test, test.split(",")[0]]);
  form.elements.test.append(...options(tests));
  form.oninput = applyFilters;
  form.onreset = () => setTimeout(applyFilters); // the fields are cleared after the event
  form.onsubmit = (event) => event.preventDefault();
  byId("choose-shown").onclick = () => choose(state.shown);
  byId("choose-none").onclick = () => choose([]);
  watch(["filters", "choice"], updateCatalogue);
}
