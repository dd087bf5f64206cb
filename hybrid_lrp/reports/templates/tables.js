// Searching, sorting and paging. Every row is in the page; those not wanted are hidden.
function enliven(block) {
  const body = block.querySelector("tbody");
  const search = block.querySelector("input");
  const paging = block.querySelector(".paging");
  const rows = [...body.rows];
  const texts = new Map();
  let shown = Number(block.dataset.firstRows);

  function textOf(row) {
    if (!texts.has(row)) {
      texts.set(row, [...row.cells].map((cell) => cell.textContent).join("\n").toLowerCase());
    }
    return texts.get(row);
  }

  function refresh() {
    const wanted = search ? search.value.trim().toLowerCase() : "";
    let matches = 0;
    for (const row of rows) {
      row.hidden = !((!wanted || textOf(row).includes(wanted)) && ++matches <= shown);
    }
    if (paging) {
      const count = (number) => number.toLocaleString("en");
      paging.firstChild.textContent = `${count(Math.min(shown, matches))} of ${count(matches)} rows.`;
      paging.lastChild.hidden = matches <= shown;
    }
  }

  function sortBy(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const numeric = header.classList.contains("n");
    const keyOf = (cell) => (numeric ? Number(cell.dataset.value ?? Infinity) : cell.textContent);
    const keys = new Map(rows.map((row) => [row, keyOf(row.cells[header.cellIndex])]));
    const compare = numeric ? (a, b) => a - b || 0 : new Intl.Collator("en", { numeric: true }).compare;
    rows.sort((a, b) => sign * compare(keys.get(a), keys.get(b)));
    body.replaceChildren();
    for (const row of rows) body.append(row);
    refresh();
  }

  for (const header of block.querySelectorAll("th")) header.onclick = () => sortBy(header);
  if (paging) {
    search.oninput = refresh;
    paging.lastChild.onclick = () => {
      shown = Math.max(100, shown * 4);
      refresh();
    };
  }
  refresh();
}

document.querySelectorAll(".table").forEach(enliven);
