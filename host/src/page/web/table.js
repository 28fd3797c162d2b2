// Sorts a table by the heading that is clicked. What is not known stays last, either way.
// A table that is too wide for the window shows each row as a block, so that no column is cut off.

/** The letters that fit half a phone's width. */
const SHORT = 22;
const names = new Intl.Collator(undefined, { numeric: true });

/**
 * @param {HTMLTableCellElement} heading
 * @param {HTMLTableSectionElement} body
 */
function sort(heading, body) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement?.children ?? []) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const rows = [...body.rows].map((row) => {
    const cell = row.cells.item(heading.cellIndex);
    return { row, key: Number(cell?.dataset.key), text: cell?.textContent ?? "" };
  });
  const numeric = rows.some(({ key }) => !Number.isNaN(key));
  rows.sort((a, b) =>
    numeric
      ? Number(Number.isNaN(a.key)) - Number(Number.isNaN(b.key)) || sign * (a.key - b.key) || 0
      : sign * names.compare(a.text, b.text),
  );
  body.append(...rows.map(({ row }) => row));
}

/** @param {HTMLTableElement} table */
function fit(table) {
  table.classList.remove("stacked");
  if (table.offsetWidth <= (table.parentElement?.clientWidth ?? 0) + 1) return;
  const labels = [...table.querySelectorAll("th button")].map(({ childNodes }) => {
    const [name, unit] = [...childNodes].map(({ textContent }) => textContent);
    return unit ? `${name} (${unit})` : (name ?? "");
  });
  for (const cell of table.querySelectorAll("td")) {
    cell.dataset.label = labels[cell.cellIndex];
    cell.classList.toggle("long", (cell.textContent ?? "").length > SHORT);
  }
  table.classList.add("stacked");
}

for (const table of document.querySelectorAll("table")) {
  for (const heading of table.querySelectorAll("th")) {
    heading.addEventListener("click", () => sort(heading, table.tBodies[0]));
  }
  // Stacking changes the height, so only a new width counts; a table that was folded away had none.
  let width = 0;
  const watcher = new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width !== width) requestAnimationFrame(() => fit(table));
    width = contentRect.width;
  });
  if (table.parentElement) watcher.observe(table.parentElement);
  fit(table);
}
