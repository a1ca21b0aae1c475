"""bstep validate"""

from pathlib import Path

import click

from bstep_assets.cli import file_hints, one_state, options


@click.command()
@click.argument("files", nargs=-1, required=True, type=options.FILE, metavar="FILE...")
@options.out
@one_state.current
@file_hints.flags("rates", "current")
@options.config
def validate(
    files: tuple[Path, ...], out: Path, current: Path | None, config: Path | None, **hint: str | int | None
) -> None:
    """Score the latest release against outside tables of counties, years, and rates or counts."""
    if hint["count_column"] and hint["rate_column"]:
        raise click.UsageError("Give --count or --rate, not both.")
    import pandas as pd

    from bstep_assets.cli.validation_report import report_scores
    from bstep_assets.decisions.current_formula import current_formula
    from bstep_assets.decisions.release import open_release
    from bstep_assets.sources.placement import place_outside_rates
    from bstep_assets.user_tables.geography import Geography

    release = open_release(out)
    distinct = len({file.stem for file in files}) == len(files)
    named, estimates = (
        file_hints.NamedFiles(config, hint, 1 + len(set(files)) * bool(current)),
        release.table(),
    )
    links = release.table("town_links") if "town_links" in release.manifest["tables"] else None
    geography, tables = Geography(estimates["fips"], links), []
    for file in sorted(set(files)):
        rows = named.read("rates", file)
        rows["dataset"] = file.stem if distinct else str(file)
        geography.notes += rows.attrs.pop("warnings")
        tables.append(place_outside_rates(geography, rows, str(file)))
    amounts, notes = None, geography.notes
    if current:
        rows = named.read("current", current)
        formula = current_formula(release, rows, estimates.drop_duplicates("fips", keep="last"))
        counties = pd.DataFrame({"fips": formula.counties.index, "region": formula.counties.index})
        amounts, more = formula.amounts(counties, may_split_groups=True)
        notes = notes + more
    report_scores(release, pd.concat(tables, ignore_index=True), notes, files, out, amounts)
