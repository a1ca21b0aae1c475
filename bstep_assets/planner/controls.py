"""What the page calls its controls, and the commands' messages with those names in place of flags."""

import re

from bstep_assets.files.questions import Choice, as_flags

FILES = {"regions": "Regions", "patients": "Patients", "current": "Today's formula"}
ABOUT_FILES = {
    "regions": "Each county and its region.",
    "patients": "People in treatment, by county of residence and year.",
    "current": "The money or share that each area gets now.",
}
# By hint: its label, and the kinds of file that it is for.
OPTIONS = {
    "sheet": ("Sheet", FILES),
    "county_column": ("County column", FILES),
    "region_column": ("Region column", ["regions"]),
    "count_column": ("Count column", ["patients"]),
    "current_column": ("Money column", ["current"]),
    "year_column": ("Year column", ["patients"]),
    "year": ("Year of the file", ["patients"]),
    "where": ("Rows to keep", FILES),
    "sum": ("Add up rows", ["patients", "current"]),
    "suppressed": ("Cells that are suppressed", ["patients"]),
    "zero": ("Cells that mean 0", ["patients", "current"]),
    "unknown_counties": ("Leave out unknown counties", FILES),
    "proxy": ("Name of the counts", ["patients"]),
    "decimal": ("Decimal mark", FILES),
    "encoding": ("Text encoding", FILES),
}
TICKED = {"sum": True, "unknown_counties": "leave_out"}
BLANK, TOTAL = "(blank)", "Your own total"
BY_FLAG = {as_flags({name: "x"}).split()[0]: label for name, (label, _) in OPTIONS.items()}
BY_FLAG |= {f"--{kind}": label for kind, label in FILES.items()} | {"--total": TOTAL}


def in_page_words(message: str) -> str:
    message = re.sub(r"(--[\w-]+( \S+)?), or (set .*? in the settings|(in )?the hint \w+)", r"\1", message)
    message = re.sub(r"set (?:the right )?(\w+) for this file under \S+ in the settings", _as_option, message)
    message = re.sub(r" If it leaves those out, use `bstep gap --total-of-listed`\.", "", message)
    message = re.sub(r'(--[\w-]+) (CASES LOWER UPPER|"?(COLUMN|MARK|NAME|YEAR)\b"?)', r"\1", message)
    message = re.sub(r'(--\w+) ""', rf"\1 {BLANK}", message)
    return re.sub(r"(?<![\w-])--[a-z][a-z-]+", _as_control, message)


def _as_option(found: re.Match[str]) -> str:
    return f"fill in “{OPTIONS[found[1]][0]}” under the file's options" if found[1] in OPTIONS else found[0]


def _as_control(flag: re.Match[str]) -> str:
    return f"“{BY_FLAG[flag[0]]}”" if flag[0] in BY_FLAG else flag[0]


def label_of(choice: Choice) -> str:
    given = [value for name, value in choice.hints.items() if name not in TICKED]
    values = [each for value in given for each in (value if isinstance(value, list) else [value])]
    return ": ".join(filter(None, [choice.meaning, ", ".join(value or BLANK for value in values)]))
