"""Saying why a file is not used: what it is, or the nearest format and what it lacks."""

import re
from collections.abc import Sequence

from bstep_assets.errors import InputError
from bstep_assets.files.archives import GET_AGAIN, OLD_OFFICE_START, Member, is_workbook
from bstep_assets.files.header import Header, top_rows
from bstep_assets.files.ledger import listed
from bstep_assets.files.sheets import Sheet
from bstep_assets.files.table import Declined, Layout, NotNeeded

REMOVE = "It can be removed."
COMPARE = "Compare it with the formats in docs/input-files.md."
MOST_HEADINGS = 12
FIRST_BYTES = (
    (rb"\A(\xef\xbb\xbf)?\s*\Z", "it is empty", GET_AGAIN),
    (rb"\A%PDF", "it is a PDF document, not a table", "Use the CSV or Excel form of a table."),
    (
        rb"(?is)\A\W*<.*<table",
        "it is a web page that holds a table, whatever its name says",
        "Open it in Excel, and save it as .xlsx. If the table is not there, download it in a browser.",
    ),
    (rb"(?i)\A\W*<(!doctype html|html|head)", "it is a web page, not a table", "Download it in a browser."),
    (rb"\Aversion https://git-lfs", "it is a Git LFS pointer, not the data", "Run git lfs pull."),
    (
        rb'\A"[^"]+"\t\d{5}\t"[^"]+"\t\d{5}|\ACounty Name\|County GEOID\|Neighbor',
        "it is a county adjacency list, and neighbours are worked out from the map",
        REMOVE,
    ),
    (
        rb'\A\W*\{(?s:.*)("Topology"|"arcs")',
        "it is a TopoJSON map, which is not read",
        "Use a shapefile or GeoJSON, such as the Census Bureau's cb_2020_us_county_20m.zip.",
    ),
)
CENSUS_FOR_READING = r"(?im)^geographic area\t.*(estimates base|population estimate|census)"


def explain(member: Member, layouts: Sequence[Layout]) -> Declined:
    """For a file in which nothing looks like a header."""
    start, is_excels = member.data[:20_000], member.names[0].lower().endswith((".xls", ".xlsx"))
    if start.startswith(OLD_OFFICE_START) and is_excels and not is_workbook(member.data):
        raise InputError(member.label, "the workbook is cut off, damaged or locked", GET_AGAIN)
    for pattern, cause, remedy in FIRST_BYTES:
        if re.search(pattern, start):
            return Declined(member.label, cause, remedy)
    if len({layout.kind for layout in layouts}) == 1:
        columns = ", ".join(column for column in layouts[0].required if column not in layouts[0].given)
        return Declined(member.label, f"it has no header row with the columns {columns}", "Add that row.")
    return Declined(member.label, "it is not recognised: no row has the headings of a known format", COMPARE)


def by_its_telltale(readings: Sequence[Sheet], headers: list[Header]) -> Declined | None:
    """For a sheet with no whole header, but with something that only a publisher's table has."""
    for sheet in readings:
        if re.search(CENSUS_FOR_READING, "\n".join("\t".join(row) for row in top_rows(sheet)[:10])):
            cause = "it is a Census table of population, laid out for reading, with names but no codes"
            return Declined(sheet.label, cause, "Use the release's CSV, such as co-est2023-alldata.csv.")
    return _nearest([h for h in headers if h.layout.is_told_by(h.simplified, len(h.lacking))], Declined)


def by_its_likeness(headers: list[Header]) -> Declined | None:
    """Beside a sheet that is read, a faint likeness is not worth a warning."""
    return _nearest([each for each in headers if len(each.positions) > 1], NotNeeded)


def _nearest(headers: list[Header], kind: type[Declined]) -> Declined | None:
    headers = [each for each in headers if each.layout.is_used]
    if not headers:
        return None
    nearest = max(headers, key=lambda each: (-len(each.lacking), len(each.positions)))
    shown = listed((" ".join(cell.split())[:40] for cell in nearest.written if cell.strip()), MOST_HEADINGS)
    lacking = " or ".join("the county's code" if column == "fips" else column for column in nearest.lacking)
    cause = (
        f"the nearest format is {nearest.layout.kind}, but it has no column for {lacking} (it has {shown})"
    )
    remedy = f"If it is that file, get it again as published. {COMPARE}"
    return kind(nearest.sheet.label, cause, remedy, f"row {nearest.row}")
