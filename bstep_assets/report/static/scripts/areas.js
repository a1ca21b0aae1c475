// The estimates. Numbers arrive rounded, as counts of their last decimal place, and are never rounded again.

const DATA = JSON.parse(byId("data").textContent);
const { years: YEARS, subject: SUBJECT } = DATA;
const MISSING = "–";

class Area {
  constructor(level, position) {
    this.level = level;
    this.table = DATA.levels[level];
    this.start = position * YEARS.length - YEARS[0];
    this.fips = this.table.fips[position];
    this.name = this.table.name?.[position] ?? DATA.nation;
    this.abbreviation = this.table.state?.[position];
    this.label = level === "county" ? `${this.name}, ${this.abbreviation}` : this.name;
  }

  units(column, year) {
    return this.table.numbers[column]?.[this.start + year] ?? null;
  }

  text(column, year) {
    const { codes, words } = this.table.texts[column];
    return words[codes[this.start + year]] ?? MISSING;
  }

  shown(column, year) {
    return formatted(column, this.units(column, year));
  }

  range(column, year) {
    return `${this.shown(`${column}_lower`, year)} to ${this.shown(`${column}_upper`, year)}`;
  }

  withRange(column, year) {
    return [this.shown(column, year), " ", element("span", { class: "range" }, `(${this.range(column, year)})`)];
  }

  series(column) {
    return YEARS.map((year) => plotted(column, this.units(column, year)));
  }
}

function areasOf(level) {
  const codes = DATA.levels[level]?.fips ?? [];
  return new Map(codes.map((fips, position) => [fips, new Area(level, position)]));
}

const COUNTY_BY_FIPS = areasOf("county");
const COUNTIES = [...COUNTY_BY_FIPS.values()];
const STATES = areasOf("state");
const STEP_FITS = areasOf("step");
const NATION = new Area("nation", 0);

const stateOf = (county) => STATES.get(county.fips.slice(0, 2));
const isOnlyCounty = (county) => county.units("counties_in_state", YEARS[0]) === 1;
const isPercent = (column) => /^(reported_)?risk|^prob_/.test(column);
const shownDecimals = (column) => DATA.decimals[column] - (isPercent(column) ? 2 : 0);
const plotted = (column, units) => (units === null ? null : units / 10 ** shownDecimals(column));

function placeName(area) {
  if (area !== NATION) return area.label;
  return area.name === "United States" ? "the United States" : area.name.toLowerCase();
}

function digits(column, units) {
  const [whole, fraction] = plotted(column, units).toFixed(shownDecimals(column)).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

function formatted(column, units) {
  if (units === null) return MISSING;
  // A finite number of draws cannot show certainty.
  if (column.startsWith("prob_") && units % 100 === 0) return units ? ">99%" : "<1%";
  if (column.endsWith("_width")) return `${digits(column, units)} points`;
  return digits(column, units) + (isPercent(column) ? "%" : "");
}

function rankWithRange(county, year) {
  const parts = county.withRange("rank", year);
  parts.at(-1).append(` of ${county.shown("counties_in_state", year)}`);
  return parts;
}
