"""Flags that say what a user's file does not. Each reaches its command under the name of its hint."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bstep_assets.errors import InputError
from bstep_assets.files.questions import Refusal

if TYPE_CHECKING:
    import pandas as pd

    from bstep_assets.sources import SourceOptions

Decorator = Callable[[Any], Any]


def _column(name: str, flag: str = "") -> Decorator:
    about = f"The heading of the file's {name} column."
    return click.option(flag or f"--{name}", f"{name}_column", metavar="COLUMN", help=about)


FLAGS: dict[str, Decorator] = {
    "state": click.option("--state", metavar="ST", help="The state of counties that are named without one."),
    "year": click.option(
        "--year", help="The year, or a period such as 2019-2023, of a file that gives none."
    ),
    "unit": click.option(
        "--unit",
        type=click.Choice(["proportion", "percent", "per_1000", "per_10k", "per_100k"]),
        help="The unit of rates whose heading does not give it.",
    ),
    "sheet": click.option("--sheet", metavar="NAME", help="The one sheet of a workbook to read."),
    **{f"{name}_column": _column(name) for name in ("county", "region", "count", "rate", "value")},
    "year_column": _column("year", "--year-column"),
    "current_column": click.option(
        "--current-column", metavar="COLUMN", help="The heading of the money or shares in --current."
    ),
    "proxy": click.option("--proxy", metavar="NAME", help="What the counts are, as the name of a proxy."),
    "covariate": click.option("--covariate", metavar="NAME", help="Read the values as this covariate."),
    "where": click.option(
        "--where", multiple=True, metavar='"COLUMN=VALUE"', help="Keep only these rows. May be repeated."
    ),
    "sum": click.option(
        "--sum", is_flag=True, help="Add up a county's counts. Patients' periods are averaged instead."
    ),
    "suppressed": click.option(
        "--suppressed", multiple=True, metavar="MARK", help="A cell that means suppressed. May be repeated."
    ),
    "zero": click.option(
        "--zero", multiple=True, metavar="MARK", help="A cell that means 0. May be repeated."
    ),
    "unknown_counties": click.option(
        "--leave-out-unknown",
        "unknown_counties",
        flag_value="leave_out",
        default=None,
        help="Leave out rows whose county is not found, with a warning.",
    ),
}
ANY_FILE = {"state", "sheet", "county_column", "where", "unknown_counties"}
COUNTS = ANY_FILE | {"year", "year_column", "count_column", "sum", "suppressed", "zero"}
KINDS = {
    "regions": ANY_FILE | {"region_column"},
    "patients": COUNTS | {"proxy"},
    "current": ANY_FILE | {"current_column", "sum", "zero"},
    "rates": COUNTS | {"rate_column", "unit", "region_column"},
    "evidence": COUNTS | {"proxy", "covariate", "value_column"},
}


def flags(*kinds: str, without: Collection[str] = ()) -> Decorator:
    """Adds the flags for these kinds of file. `without` names those that the command defines itself."""

    def decorate(command: Any) -> Any:
        for name in reversed(FLAGS):
            if name not in without and any(name in KINDS[kind] for kind in kinds):
                command = FLAGS[name](command)
        return command

    return decorate


def source_options(config: Path | None, hint: Mapping[str, Any]) -> "SourceOptions":
    """The settings' hints, and over them the flags that were given."""
    from bstep_assets.sources import SourceOptions

    options = SourceOptions()
    if config:
        from bstep_assets.config.loading import load_settings

        options = load_settings(config).sources
    return options.with_hint(**{name: value for name, value in hint.items() if value})


@dataclass
class NamedFiles:
    """A command's files. A column or sheet that a flag names need only be in one of them."""

    config: Path | None
    hint: Mapping[str, Any]
    count: int
    lacked: Counter[tuple[str, str]] = field(default_factory=Counter)

    def read(self, kind: str, path: Path, regions: Mapping[str, list[str]] | None = None) -> "pd.DataFrame":
        """It says how many of the file's rows are used."""
        from bstep_assets.files.ledger import summary, tally
        from bstep_assets.files.table import NotInFile
        from bstep_assets.sources.named_files import read_named

        given = {name: self.hint[name] for name in self.hint.keys() & KINDS[kind]}
        while True:
            try:
                rows, reading = read_named(kind, path, source_options(self.config, given), regions)
                click.echo(summary(path, *tally(reading.accounts)), err=True)
                return rows
            except NotInFile as error:
                name, value = error.setting, error.value
                values = (given.get(name) if name == "where" else [given.get(name)]) or ()
                self.lacked[name, value] += 1
                if value not in values or self.lacked[name, value] >= self.count:
                    raise
                given[name] = [each for each in values if each != value]


def read_files(
    config: Path | None,
    hint: Mapping[str, Any],
    regions: Path | None = None,
    patients: Path | None = None,
    current: Path | None = None,
) -> "list[pd.DataFrame | None]":
    """The rows of these three files, each under the flags meant for it. Their questions come together."""
    from bstep_assets.sources import counties_by_region
    from bstep_assets.user_tables.places import LEAVE_OUT

    paths = {"regions": regions, "patients": patients, "current": current}
    files, found = NamedFiles(config, hint, sum(map(bool, paths.values()))), dict[str, "pd.DataFrame"]()
    faults: list[InputError] = []
    for kind, path in paths.items():
        named = counties_by_region(found["regions"]) if "regions" in found else None
        try:
            found |= {kind: files.read(kind, path, named)} if path else {}
        except InputError as fault:
            faults.append(fault)
    if faults and isinstance(first := faults[0], Refusal) and first.questions:
        more = [each for fault in faults[1:] for each in getattr(fault, "questions", ())]
        # Without the regions, their names in another file would be asked about as unknown counties.
        lacks_regions = regions and "regions" not in found
        first.ask([*first.questions, *(q for q in more if not (lacks_regions and LEAVE_OUT in q.choices))])
    if faults:
        raise faults[0]
    return [found.get(kind) for kind in paths]
