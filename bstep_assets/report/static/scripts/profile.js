// The chosen county, state or nation, in words, as a trend and year by year.

const BASIS_NOTES = {
  projected: " This year is projected: it lies outside the state surveys.",
  interpolated: " This year is interpolated between state surveys.",
};

function sentence(area, year, definition) {
  const risk = onDefinition("risk", definition);
  const isNarrowed = SUBJECT.without_state_uncertainty && area.level === "county";
  return [
    SUBJECT.synthetic ? "Synthetic data: in " : "In ",
    `${year}, an estimated `,
    element("b", {}, area.shown(risk, year)),
    ` of ${SUBJECT.people} in ${placeName(area)} had ${SUBJECT.outcome}${definitionClause(definition)}. The 95% range is `,
    element("b", {}, area.range(risk, year)),
    isNarrowed ? ", leaving out state uncertainty." : ".",
    BASIS_NOTES[area.text("basis", year)] ?? "",
  ];
}

function comparison(county, year) {
  if (isOnlyCounty(county)) return "";
  const state = stateOf(county).name;
  // Strictly beyond 1, since a bound that rounds to 1.00 may lie on either side of it.
  if (county.units("relative_risk_lower", year) > 100) return ` It is very likely higher than in ${state} as a whole.`;
  if (county.units("relative_risk_upper", year) < 100) return ` It is very likely lower than in ${state} as a whole.`;
  return ` The model cannot clearly tell it from ${state} as a whole.`;
}

function facts(area, year) {
  const rows = [
    ["Cases", area.withRange(onDefinition("cases"), year)],
    ["Population at risk", area.shown("population", year)],
  ];
  const notes = casesCaveat() ? [["On this definition", casesCaveat()]] : [];
  if (area.level === "county") {
    if (!isOnlyCounty(area)) {
      rows.push(
        ["Relative to the state", area.withRange("relative_risk", year)],
        ["Probability above the state", area.shown("prob_above_state", year)],
        ["Rank in the state (1 is highest)", rankWithRange(area, year)],
      );
    }
    rows.push(["Local evidence", area.text("evidence", year)]);
    notes.push(["Inputs suppressed or filled in", area.text("input_flags", year)]);
  } else {
    notes.push(["See a county", "Search for it above, or choose it on the map."]);
  }
  const pair = (attributes) => ([name, value]) => [element("dt", attributes, name), element("dd", attributes, value)];
  return [...rows.flatMap(pair({})), ...notes.flatMap(pair({ class: "wide" }))];
}

/** `columns` maps headings to the columns to show with their ranges. */
function drawYearTable(table, area, columns) {
  const heading = (text, kind = "") => element("th", { scope: "col", class: kind }, text);
  const row = (year) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, String(year)),
      element("td", {}, area.text("basis", year)),
      Object.values(columns).map((column) => element("td", { class: "number" }, area.withRange(column, year))),
    );
  const headings = [heading("Year"), heading("State data"), ...Object.keys(columns).map((text) => heading(text, "number"))];
  fill(table, element("thead", {}, element("tr", {}, headings)), element("tbody", {}, YEARS.map(row)));
  if (table.checkVisibility?.()) alignRanges(table);
}

function riskColumns() {
  if (!SUBJECT.two_definitions) return { "Risk (95%)": "risk", "Cases (95%)": "cases" };
  const earlier = `pre-${SUBJECT.change_year}`;
  return {
    "Risk, as reported (95%)": "reported_risk",
    [`Risk, ${earlier} (95%)`]: "risk",
    [`Cases, ${earlier} (95%)`]: "cases",
  };
}

function drawProfile() {
  const area = chosenArea();
  fill(byId("profile-name"), area.label);
  byId("clear").hidden = area === NATION;
  const verdict = area.level === "county" ? comparison(area, chosen.year) : "";
  fill(byId("sentence"), sentence(area, chosen.year, chosen.definition), verdict);
  fill(byId("facts"), facts(area, chosen.year));
}

function drawProfileTrend() {
  const [area, risk] = [chosenArea(), onDefinition("risk")];
  const layers = [intervalLayer(area, risk, area.name)];
  if (area.level === "county") layers.push(lineLayer(stateOf(area), risk, stateOf(area).name, "orange"));
  if (area !== NATION) layers.push(lineLayer(NATION, risk, NATION.name, "ink", true));
  if (chosen.definition === "reported") layers.push(...changeLayers());
  fill(byId("profile-years").querySelector("summary"), `Year by year: ${area.label}`);
  drawYearTable(byId("profile-years").querySelector("table"), area, riskColumns());
  return plotTrend(byId("trend"), area, layers, { ticksuffix: "%" }, chosen.year);
}

byId("profile-years").addEventListener("toggle", ({ target }) => alignRanges(target));
byId("clear").addEventListener("click", () => {
  choose(chosen.county ? { county: "" } : { state: "" });
  mapNode.focus({ preventScroll: true });
});
