// Parts of the page. Text goes in as text, never as markup.

function byId(id) {
  return document.getElementById(id);
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A browser that put back a control's old value would not tell the charts. See history.js.
function checkbox(properties) {
  return element("input", { type: "checkbox", autocomplete: "off", ...properties });
}

function tagOf(set) {
  if (set.simulated) return "simulated";
  if (set.points) return "";
  return canChoose(set) ? "printed" : "not at hand";
}

function nameWithTags(set) {
  const tag = (text, className) => (text ? [" ", element("span", { className }, text)] : []);
  return [set.name, ...tag(set.wu2015 && "Wu 2015", "tag paper"), ...tag(tagOf(set), "tag")];
}

function table({ caption, columns, rows }) {
  const head = columns.map((name) => element("th", { scope: "col" }, name));
  const body = rows.map(([first, ...rest]) =>
    element("tr", {}, element("th", { scope: "row" }, first), ...rest.map((cell) => element("td", {}, cell))));
  const parts = [element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body)];
  return element("table", {}, ...(caption ? [element("caption", {}, caption)] : []), ...parts);
}

function scrollingTable(content, className = "scroll") {
  const region = { className, tabIndex: 0, role: "region", ariaLabel: content.caption ?? "Tests" };
  return element("div", region, table(content));
}

function list(items) {
  return element("ul", {}, ...items.map((item) => element("li", {}, item)));
}
