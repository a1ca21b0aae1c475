// The table's rows as CSV, with the release's column names and units.

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function csvText(text) {
  const guarded = DATA.formula_starts.includes(text[0]) ? `'${text}` : text;
  return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function csvNumber(column, units) {
  const decimals = DATA.decimals[column];
  return units === null ? "" : (units / 10 ** decimals).toFixed(decimals);
}

function countiesAsCsv(counties, years) {
  const bounded = (column) => [column, `${column}_lower`, `${column}_upper`];
  const reported = SUBJECT.two_definitions ? ["reported_risk", "reported_cases"] : [];
  const numbers = [
    "population",
    ...["risk", "cases", ...reported, "relative_risk"].flatMap(bounded),
    "prob_above_state",
    "prob_above_nation",
    ...bounded("rank"),
    "counties_in_state",
  ];
  const texts = ["basis", "evidence", "input_flags"];
  const row = (county, year) => [
    ...[county.fips, county.name, county.abbreviation].map(csvText),
    year,
    ...numbers.map((column) => csvNumber(column, county.units(column, year))),
    ...texts.map((column) => csvText(county.text(column, year))),
    SUBJECT.synthetic ? "True" : "False",
  ];
  const rows = counties.flatMap((county) => years.map((year) => row(county, year)));
  return [["fips", "county", "state", "year", ...numbers, ...texts, "synthetic"], ...rows].join("\n") + "\n";
}

function download(years) {
  // Without the byte order mark, Excel garbles names such as Doña Ana.
  const file = new Blob(["\ufeff", countiesAsCsv(tableRows(), years)], { type: "text/csv" });
  const span = [...new Set([years[0], years.at(-1)])].join("-");
  const name = [SUBJECT.synthetic && "synthetic", "county_estimates", chosenState().abbreviation, span];
  const link = element("a", { href: URL.createObjectURL(file), download: `${name.filter(Boolean).join("_")}.csv` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

byId("download").addEventListener("click", () => download([chosen.year]));
byId("download-all").addEventListener("click", () => download(YEARS));
