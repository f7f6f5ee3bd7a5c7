// The table of the sets: its filters, its order, and the choice of sets.

function statisticColumn(name, heading, digits) {
  return { heading, digits, value: (set) => valueOf(set, name), interval: (set) => set.statistics[name]?.text };
}

const COLUMNS = [
  { heading: "set", value: (set) => set.name },
  { heading: "soil", value: (set) => (set.own ? "Your tests" : set.soil) },
  { heading: "test", value: (set) => set.test || null },
  { heading: "tests", value: (set) => set.n, digits: 0 },
  statisticColumn("c_mean", DATA.labels.c_mean, 1),
  statisticColumn("phi_mean", DATA.labels.phi_mean, 1),
  statisticColumn("c_cov", DATA.labels.c_cov, 2),
  statisticColumn("phi_cov", DATA.labels.phi_cov, 2),
  statisticColumn("kendall", "τ", 2),
];

function rowOf(set) {
  const box = element("input", { type: "checkbox", disabled: !canChoose(set), onchange: () => toggle(set) });
  const cells = COLUMNS.slice(1).map(({ value, digits, interval }) => {
    if (digits === undefined) return element("td", { className: "words" }, value(set) ?? "");
    const number = value(set)?.toFixed(digits) ?? "";
    return element("td", { className: "number", title: interval?.(set) ?? "" }, number);
  });
  const label = element("label", {}, box, " ", ...nameWithTag(set));
  return element("tr", {}, element("th", { scope: "row" }, label), ...cells);
}

const ROWS = new Map(SETS.map((set) => [set, rowOf(set)]));

function sortBy(column, heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.children) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  const known = SETS.filter((set) => column.value(set) !== null);
  const blank = SETS.filter((set) => column.value(set) === null);
  known.sort((a, b) => sign * compare(column.value(a), column.value(b)));
  byId("sets").tBodies[0].append(...[...known, ...blank].map((set) => ROWS.get(set)));
}

function passes(set, { words, material, test, least_n, least_tau, most_tau }) {
  const text = `${set.name} ${set.soil} ${set.source}`.toLowerCase();
  const tau = valueOf(set, "kendall");
  return (
    words.toLowerCase().split(/\s+/).every((word) => text.includes(word)) &&
    (!material || set.material === material) &&
    (!test || set.test.startsWith(test)) &&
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
  const headings = COLUMNS.map((column) => {
    const heading = element("th", { scope: "col", className: "digits" in column ? "number" : "" });
    heading.append(element("button", { type: "button", onclick: () => sortBy(column, heading) }, column.heading));
    return heading;
  });
  byId("sets").tHead.append(element("tr", {}, ...headings));
  byId("sets").tBodies[0].append(...ROWS.values());

  const form = byId("filters");
  const options = (names) => [...new Set(names)].filter(Boolean).sort().map((name) => new Option(name));
  form.elements.material.append(...options(SETS.map((set) => set.material)));
  // "Triaxial" stands for all its kinds.
  form.elements.test.append(...options(SETS.flatMap((set) => [set.test, set.test.split(",")[0]])));
  form.oninput = applyFilters;
  form.onreset = () => setTimeout(applyFilters); // the fields are cleared after the event
  form.onsubmit = (event) => event.preventDefault();
  byId("choose-shown").onclick = () => choose(state.shown);
  byId("choose-none").onclick = () => choose([]);
  watch(["filters", "choice"], updateCatalogue);
}
