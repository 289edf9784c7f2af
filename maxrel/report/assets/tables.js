"use strict";
// Adds sorting and filtering to tables. Without it they stay whole, in the order in which they were written.

const collator = new Intl.Collator(undefined, { numeric: true });

// Blanks go last in either direction. Numbers sort by their unrounded values.
function compare(a, b, direction) {
  if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
  if (!a.dataset.key || !b.dataset.key) return direction * collator.compare(a.textContent, b.textContent);
  const [x, y] = [Number(a.dataset.key), Number(b.dataset.key)];
  return direction * ((x > y) - (x < y));
}

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function enhance(grid) {
  const table = grid.querySelector("table");
  const headers = [...table.tHead.rows[0].cells];
  const rows = [...table.tBodies[0].rows].map((row) => ({
    row,
    text: [...row.cells].map((cell) => cell.textContent).join("\n").toLowerCase(),
    marks: [...row.querySelectorAll(".mark")].map((mark) => mark.textContent),
  }));
  const printed = rows.filter(({ row }) => !row.classList.contains("unprinted")).length;
  const search = element("input", { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  const choice = element("select", { ariaLabel: "Show one outcome" });
  const count = element("output");
  const controls = element("div", { className: "controls" });
  let order = rows;

  function show() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const kept = order.filter(
      ({ text, marks }) => words.every((word) => text.includes(word)) && (!choice.value || marks.includes(choice.value)),
    );
    kept.forEach(({ row }, at) => row.classList.toggle("unprinted", at >= printed));
    table.tBodies[0].replaceChildren(...kept.map(({ row }) => row));
    const filtering = words.length > 0 || choice.value !== "";
    controls.classList.toggle("filtering", filtering);
    const total = rows.length.toLocaleString("en");
    count.value = filtering
      ? `${kept.length.toLocaleString("en")} of the ${total} rows in this table match the filter`
      : `${total} rows. Click a heading to sort.`;
  }

  // Ascending, then descending, then as written.
  function sortBy(header, column) {
    const next = { ascending: "descending", descending: null }[header.getAttribute("aria-sort")];
    const state = next === undefined ? "ascending" : next;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    order = [...rows];
    if (state) {
      header.setAttribute("aria-sort", state);
      order.sort((a, b) => compare(a.row.cells[column], b.row.cells[column], state === "ascending" ? 1 : -1));
    }
    show();
  }

  headers.forEach((header, column) => {
    const button = element("button", { type: "button" });
    const onPaper = element("span", { className: "on-paper" });
    onPaper.append(...header.cloneNode(true).childNodes);
    button.append(...header.childNodes);
    button.addEventListener("click", () => sortBy(header, column));
    header.append(button, onPaper);
  });
  const outcomes = [...new Set(rows.flatMap(({ marks }) => marks))];
  choice.append(new Option("All outcomes", ""), ...outcomes.map((word) => new Option(word, word)));
  controls.append(search, ...(outcomes.length > 1 ? [choice] : []), count);
  controls.addEventListener("input", show);
  grid.prepend(controls);
  show();
}

document.querySelectorAll(".sortable").forEach(enhance);
