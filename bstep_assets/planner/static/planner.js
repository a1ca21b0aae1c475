// Sends a file's form to the server, and sorts the table.
document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = Object.fromEntries(new FormData(event.target, event.submitter));
  const kind = event.target.dataset.kind;
  Shiny.setInputValue(`${kind}_form`, form, { priority: "event" });
  if (form.action !== "remove") return;
  document.getElementById(kind).closest(".input-group").querySelector(".form-control").value = "";
  document.getElementById(`${kind}_progress`).style.visibility = "hidden";
});

let order = null;

function sortTable() {
  const headings = [...document.querySelectorAll(".areas thead th")];
  const column = headings.findIndex((heading) => heading.textContent === order?.heading);
  if (column < 0) return;
  headings.forEach((heading) => heading.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
  const value = (row) => Number.parseFloat(row.cells[column].dataset.value);
  const byName = (a, b) => a.cells[0].textContent.localeCompare(b.cells[0].textContent);
  const body = document.querySelector(".areas tbody");
  const compare = (a, b) =>
    column ? isNaN(value(a)) - isNaN(value(b)) || order.sign * (value(a) - value(b)) : order.sign * byName(a, b);
  body.append(...[...body.rows].sort(compare));
}

document.addEventListener("click", (event) => {
  const heading = event.target.closest(".areas thead th");
  if (!heading) return;
  const first = heading.cellIndex ? -1 : 1;
  order = { heading: heading.textContent, sign: order?.heading === heading.textContent ? -order.sign : first };
  sortTable();
});

document.addEventListener("DOMContentLoaded", () =>
  new MutationObserver(sortTable).observe(document.getElementById("tables"), { childList: true }),
);
