"use strict";

const collator = new Intl.Collator("en", { numeric: true });

// Cells without a value go last, whichever way the rest are sorted.
function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const numeric = header.classList.contains("n");
  const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const rows = Array.from(body.rows, row => {
    const cell = row.cells[header.cellIndex];
    const missing = numeric ? cell.dataset.sort === undefined : cell.textContent === "–";
    return { row, missing, key: numeric ? Number(cell.dataset.sort ?? 0) : cell.textContent };
  });
  rows.sort((a, b) => a.missing - b.missing || direction * (numeric ? a.key - b.key : collator.compare(a.key, b.key)));
  body.append(...rows.map(entry => entry.row));
  for (const other of header.parentElement.cells) {
    other.removeAttribute("aria-sort");
  }
  header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
}

document.addEventListener("click", event => {
  const header = event.target.closest("table.sortable th:has(button)");
  if (header) {
    sortBy(header);
  }
});

// Collapsed details are opened before printing, since they cannot be opened on paper.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(details => { details.open = true; }));
