// The sortable county table.

const PAGE_ROWS = 25;
const collator = new Intl.Collator("en");
const order = { by: 0, descending: false };
let tablePage = 0;
let pagedSelection;

function countyLink(county) {
  const link = element("button", { class: "link" }, county.label);
  link.addEventListener("click", () => {
    choose({ view: "map", county: county.fips });
    mapNode.focus();
  });
  return link;
}

function numberColumn(heading, column, { cell, withinState } = {}) {
  const isBlank = (county) => withinState && isOnlyCounty(county);
  const plain = (county, year) => county[`${column()}_lower` in DATA.decimals ? "withRange" : "shown"](column(), year);
  return {
    heading,
    numeric: true,
    key: (county) => (isBlank(county) ? null : county.units(column(), chosen.year)),
    cell: (county) => (isBlank(county) ? MISSING : (cell ?? plain)(county, chosen.year)),
  };
}

const TABLE_COLUMNS = [
  { heading: "County", key: (county) => county.label, cell: countyLink },
  numberColumn("Risk (95%)", () => onDefinition("risk")),
  numberColumn("Cases (95%)", () => onDefinition("cases")),
  numberColumn("Relative to state (95%)", () => "relative_risk", { withinState: true }),
  numberColumn("Probability above state", () => "prob_above_state", { withinState: true }),
  numberColumn("Rank in state (95%)", () => "rank", { withinState: true, cell: rankWithRange }),
  numberColumn("Population at risk", () => "population"),
  { heading: "FIPS", key: (county) => county.fips, cell: (county) => county.fips },
];

function tableRows() {
  const { key, numeric } = TABLE_COLUMNS[order.by];
  const compare = numeric ? (a, b) => a - b : collator.compare;
  const sign = order.descending ? -1 : 1;
  const query = byId("filter").value;
  return (query.trim() ? matchingCounties(query, countiesInView()) : countiesInView())
    .map((county) => [key(county), county])
    .sort(([a], [b]) => (a === null) - (b === null) || sign * compare(a, b))
    .map(([, county]) => county);
}

function buildTable() {
  const headings = TABLE_COLUMNS.map(({ heading, numeric }, position) => {
    const button = element("button", { class: "sort" }, heading);
    button.addEventListener("click", () => {
      order.descending = order.by === position ? !order.descending : Boolean(numeric) && !heading.startsWith("Rank");
      order.by = position;
      drawTable();
    });
    return element("th", { scope: "col", class: numeric ? "number" : "" }, button);
  });
  fill(byId("county-table").tHead, element("tr", {}, headings));
}

function drawTable() {
  const selection = JSON.stringify([chosen.state, byId("filter").value, order]);
  if (selection !== pagedSelection) [tablePage, pagedSelection] = [0, selection];
  const rows = tableRows();
  const first = tablePage * PAGE_ROWS;
  const shown = rows.slice(first, first + PAGE_ROWS);
  const cells = (county) =>
    TABLE_COLUMNS.map(({ cell, numeric }, position) =>
      position ? element("td", { class: numeric ? "number" : "" }, cell(county)) : element("th", { scope: "row" }, cell(county)),
    );
  fill(byId("county-table").tBodies[0], shown.map((county) => element("tr", {}, cells(county))));
  alignRanges(byId("county-table"));
  all("#county-table thead th").forEach((heading, position) => {
    if (position === order.by) heading.setAttribute("aria-sort", order.descending ? "descending" : "ascending");
    else heading.removeAttribute("aria-sort");
  });
  const [from, to, total] = [first + 1, first + shown.length, rows.length].map((count) => count.toLocaleString("en-US"));
  fill(byId("table-count"), rows.length ? `${from}–${to} of ${total}` : "No county matches.");
  fill(byId("table-title"), titled("Counties"));
  fill(byId("table-about"), `Risk is the percent of ${SUBJECT.people} with ${SUBJECT.outcome}${definitionClause()}.`, casesCaveat());
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE_ROWS >= rows.length;
}

byId("filter").addEventListener("input", drawTable);
for (const [id, step] of [["previous", -1], ["next", 1]]) {
  byId(id).addEventListener("click", () => {
    tablePage += step;
    drawTable();
  });
}
