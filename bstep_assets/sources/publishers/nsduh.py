"""SAMHSA's NSDUH state estimates: the published tables and the dashboard's export."""

import re

import pandas as pd

from bstep_assets.files.header import simplify
from bstep_assets.files.hints import how_to_hint
from bstep_assets.files.numerals import count, number
from bstep_assets.files.place_codes import check_not_cut_off, states
from bstep_assets.files.rates import check_interval, has_percent_sign, proportion
from bstep_assets.files.states import NATION, STATE_CODES
from bstep_assets.files.table import Layout, NotNeeded, Part, Table, declined
from bstep_assets.files.years import YEAR, file_year, period
from bstep_assets.schemas import columns
from bstep_assets.sources.declaration import Covariate, Recipe, Source, download

# Table numbers move between releases and subjects nest in one another, so titles match from their start.
SUBJECTS = {
    "opioid_use_disorder": "opioid use disorder",
    "pain_reliever_use_disorder": "((prescription )?pain reliever|prescription opioid) use disorder",
    "pain_reliever_misuse": "((prescription )?pain reliever|prescription opioid) misuse"
    "|nonmedical use of (prescription )?pain relievers",
    "heroin_use": "heroin use",
}
TABLE_NUMBER = re.compile(r"table [a-z]?\.?\d+[a-z]?\W+", re.IGNORECASE)
WITHDRAWN = "SAMHSA withdrew the state estimates that include 2020"
LARGEST_PROPORTION = 0.15  # no state has come near 15% on any of the subjects
BOUNDS = {"estimate": "estimate", "lower": "95cilower", "upper": "95ciupper"}


def _measure(title: str) -> str | None:
    subject = TABLE_NUMBER.sub("", " ".join(title.lower().split()), count=1)
    return next(
        (m for m, words in SUBJECTS.items() if re.match(f"({words}) in (the )?past year", subject)), None
    )


def _ages(measure: str) -> str:
    return "18+" if measure == "heroin_use" else "12+"


def read_state_table(table: Table) -> Part:
    title = next((line for line in table.title if _measure(line)), None)
    title = title or next((line for line in table.title if TABLE_NUMBER.match(line)), "")
    measure = _measure(title) if title else table.hint.measure
    if title and not measure:
        raise NotNeeded(table.sheet.label, f"its subject is not used ({title[:70]})", "It can be removed.")
    if not measure:
        remedy = f"Use SAMHSA's original, or {how_to_hint('measure and year')}."
        table.decline("it is an NSDUH table with no title, so its subject and period are unknown", remedy)
    span = period(title)
    if span is None and YEAR.search(title):
        table.decline("it covers one year, which overlaps the two-year estimates", "Use a two-year table.")
    end = file_year(table, span[1] if span else None)
    start = span[0] if span else end - 1
    if start <= 2020 <= end:
        table.decline(WITHDRAWN, "It can be removed.")
    columns = [_ages(measure) + bound for bound in BOUNDS]
    if columns[0] not in table:
        table.decline(f"it has no column for ages {_ages(measure)}", "Use SAMHSA's original.")
    table = _states_and_nation(table)
    rows = _estimates(table, columns, _unit(table, columns[0], title))
    return _part(table, rows.assign(measure=measure, start_year=start, end_year=end))


def read_dashboard(table: Table) -> Part:
    measures = table.cells["outcome"].map(_measure)
    table = table.where(measures.notna() & (table.cells["ages"].map(simplify) == measures.map(_ages)))
    if table.cells.empty:
        raise NotNeeded(table.sheet.label, "it has no subject and age group in use", "It can be removed.")
    spans = table.parsed("period", period, "which is not a pair of years such as 2022-23")
    withdrawn = spans.map(lambda span: span[0] <= 2020 <= span[1])
    if withdrawn.all():
        table.decline(WITHDRAWN, "It can be removed.")
    if withdrawn.any():
        table.remark(f"{withdrawn.sum():,} rows are left out, because {WITHDRAWN}.")
    table = _states_and_nation(table.where(~withdrawn))
    rows = _estimates(table, list(BOUNDS), _unit(table, "estimate", ""))
    periods = pd.DataFrame({"measure": measures, "start_year": spans.str[0], "end_year": spans.str[1]})
    return _part(table, rows.join(periods))


def _states_and_nation(table: Table) -> Table:
    places = states(table)
    check_not_cut_off(table, places)
    if not (used := places.isin([NATION, *STATE_CODES])).any():
        table.decline("it has no row for a state", "Use the state table.")
    return table.where(used)


def _unit(table: Table, column: str, title: str) -> str:
    if "thousands" in title.lower():
        return "thousands"
    if has_percent_sign(table, column).any():
        return "percent"
    if table.hint.unit:
        return table.hint.unit
    # Workbooks titled "Percentages" hold proportions, formatted as percentages.
    largest = number(table, column).quantile(0.9, interpolation="lower")
    if not largest > LARGEST_PROPORTION:
        return "proportion"
    if largest > 1 and "percent" in title.lower():
        return "percent"
    cause = "its values could be percentages, proportions or thousands of people"
    table.decline(cause, f"To use it, {how_to_hint('unit')}.")


def _estimates(table: Table, columns: list[str], unit: str) -> pd.DataFrame:
    values = [count(table, c) if unit == "thousands" else proportion(table, c, unit) for c in columns]
    check_interval(table, *(value.rename(column) for value, column in zip(values, columns, strict=True)))
    rows = pd.DataFrame(dict(zip(BOUNDS, values, strict=True))).assign(state_fips=states(table))
    if (blank := rows["estimate"].isna()).any():
        table.remark(f"rows with no estimate are left out {table.counted(blank)}.")
    return rows.assign(unit="thousands" if unit == "thousands" else "proportion")


def _part(table: Table, rows: pd.DataFrame) -> Part:
    rows = rows.dropna(subset="estimate")
    unrounded = (rows["estimate"].round(4) != rows["estimate"]).any()
    return Part({"raw_nsduh": rows}, rank=int((rows["unit"] == "proportion").all()) + int(unrounded))


STATE_TABLE = Layout(
    "an NSDUH state table",
    read_state_table,
    required={"state": "state", "estimates": "12+estimate 18+estimate"},
    optional={ages + bound: ages + heading for ages in ("12+", "18+") for bound, heading in BOUNDS.items()},
    telltale=r"1[28]\+(estimate|95cilower)",
)
DASHBOARD = Layout(
    "an NSDUH dashboard export",
    read_dashboard,
    required={
        "state": "state stname",
        "outcome": "outcome",
        "ages": "agegroup",
        "period": "yearpair years",
        "estimate": "estimate",
    },
    optional={"lower": "cilower", "upper": "ciupper"},
    telltale="yearpair",
)

SUBSTATE_TABLE = declined(
    "an NSDUH table of substate regions, which does not list their counties",
    "Use the state table. To use the regions too, give them as direct estimates, with their counties.",
    region="substateregion substateregionname",
    estimate=r"~.*estimate",
)
SITE = "https://www.samhsa.gov/data/sites/default/files/"
# By the period's last year. The paths hold a report number, so the next one cannot be worked out.
PATHS = {
    2013: "NSDUHStateEst2012-2013-p1/Tables/NSDUHsaeExcelTabs2013.xlsx",
    2014: "NSDUHsaeExcelTabs2014.xlsx",
    2015: "NSDUHsaeExcelTabs2015.xlsx",
    2016: "NSDUHsaeExcelTabs2016/NSDUHsaeExcelTabs2016.xlsx",
    2017: "cbhsq-reports/NSDUHsaePercentsExcelCSVs2017/NSDUHsaeExcelTabs2017.xlsx",
    2018: "reports/rpt23235/2k18SAEExcelTabs/NSDUHsaeExcelTabs2018.xlsx",
    2019: "reports/rpt32805/2019NSDUHsaeExcelPercents/2019NSDUHsaeExcelPercents/2019NSDUHsaeExcelTabs.xlsx",
    2022: "reports/rpt44484/2022-nsduh-sae-tables-percent-CSVs/2022-nsduh-sae-tables-percent.xlsx",
    2023: "reports/rpt56185/2023-nsduh-sae-tables-percents/2023-nsduh-sae-tables-percent.xlsx",
    2024: "reports/rpt56957/2024-nsduh-sae-tables-percent-csvs/2024-nsduh-sae-tables-percent.xlsx",
}
# The same tables as a zip of CSV files, which the reader knows by its content.
ZIP = "reports/rpt56185/2023-nsduh-sae-tables-percents/2023-nsduh-sae-tables-percents-CSVs.zip"
OTHERS = {2023: [SITE + ZIP]}
SOURCE = Source(
    layouts=[SUBSTATE_TABLE, STATE_TABLE, DASHBOARD],
    tables={
        "raw_nsduh": columns.raw_table(
            "SAMHSA's NSDUH estimates, one row a measure, state and period",
            "measure state_fips start_year end_year",
            measure=columns.text("What was measured: ages 18 and over for heroin, otherwise 12 and over"),
            state_fips=columns.text("Two-character state code; 00 is the United States"),
            start_year=columns.START,
            end_year=columns.END,
            unit=columns.text("proportion, or thousands of people"),
            estimate=columns.amount("Published estimate"),
            lower=columns.LOWER,
            upper=columns.UPPER,
        )
    },
    covariates=[
        Covariate("pain_reliever_misuse", "Pain reliever misuse", "percent", level="state"),
        Covariate("heroin_use", "Heroin use", "percent", level="state"),
    ],
    downloads={
        f"nsduh_{year}": download(SITE + path, "nsduh", "raw_nsduh", year, alternatives=OTHERS.get(year, []))
        for year, path in PATHS.items()
    },
    by_hand={
        "nsduh": Recipe(
            title="New NSDUH periods (SAMHSA)",
            why="Each period gets an address that cannot be predicted, and the site may refuse programs.",
            folder="nsduh",
            steps=[
                "Open "
                "https://www.samhsa.gov/data/data-we-collect/nsduh-national-survey-drug-use-and-health/state-releases"
                " and choose each two-year period that you lack, except the withdrawn 2019-2020.",
                "Download its state prevalence tables (percentages), as an Excel workbook or a zip of CSV"
                " files.",
            ],
        ),
    },
)
