"use strict";
// The page is complete without this script, which only hides and reorders its rows.
const form = document.getElementById("filters");
const body = document.querySelector("#stocks tbody");
const headings = [...document.querySelectorAll("#stocks thead th")];
const fold = (text) =>
  text.normalize("NFD").replace(/\p{M}/gu, "").replace(/’/g, "'").toLowerCase();

const stocks = [...body.rows].map((row) => ({
  row,
  views: [],
  text: fold([row.dataset.search, ...[...row.cells].map((cell) => cell.textContent)].join(" ")),
}));
for (const view of document.querySelectorAll("[data-stock]")) {
  stocks[view.dataset.stock].views.push(view);
}

function filter() {
  const terms = fold(form.elements.search.value).split(/\s+/).filter(Boolean);
  const choices = ["region", "zone", "kind"]
    .map((name) => [name, form.elements[name].value])
    .filter(([, value]) => value);
  let shown = 0;
  for (const { row, views, text } of stocks) {
    const matches =
      terms.every((term) => text.includes(term)) &&
      choices.every(([name, value]) => row.dataset[name] === value);
    if (row.hidden === matches) for (const view of views) view.hidden = !matches;
    shown += matches;
  }
  for (const group of document.querySelectorAll(".group")) {
    group.hidden = !group.querySelector("[data-stock]:not([hidden])");
  }
  for (const note of document.querySelectorAll(".no-match")) note.hidden = shown > 0;
  document.getElementById("shown").textContent = shown;
  form.classList.toggle("active", shown < stocks.length);
}

function sort(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of headings) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = stocks.map(({ row }) => [parseFloat(row.cells[heading.cellIndex].dataset.sort), row]);
  // Rows with no value come last in either direction.
  keyed.sort(([a], [b]) => isNaN(a) - isNaN(b) || sign * (a - b) || 0);
  body.replaceChildren();
  body.append(...keyed.map(([, row]) => row));
}

for (const heading of headings) heading.addEventListener("click", () => sort(heading));
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("pageshow", filter);
form.hidden = false;
