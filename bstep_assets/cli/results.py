"""Commands that work on finished releases."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from bstep_assets.cli import options
from bstep_assets.errors import InputError
from bstep_assets.releases.shelf import Shelf, outside_release

if TYPE_CHECKING:
    import pandas as pd


def _save(table: "pd.DataFrame", path: Path) -> None:
    from bstep_assets.files import replacing
    from bstep_assets.releases.spreadsheets import to_csv

    with replacing(path) as scratch:
        scratch.write_text(to_csv(table), encoding="utf-8")


def _show(table: "pd.DataFrame", synthetic: bool) -> None:
    click.echo(
        "SYNTHETIC DATA\n" * synthetic
        + table.to_string(index=False, max_rows=40, float_format="{:.4g}".format)
    )


@click.command()
@click.argument("file", type=options.FILE)
@options.out
@click.option("--change", nargs=2, type=int, metavar="FROM TO", help="Give the change between two years.")
@click.option("--csv", "as_csv", is_flag=True, help="Print the whole table as CSV, and save nothing.")
@options.config
def regions(file: Path, out: Path, config: Path | None, change: tuple[int, int] | None, as_csv: bool) -> None:
    """Estimates for groups of counties. FILE has the columns fips and region."""
    from bstep_assets.configuring import load_settings
    from bstep_assets.releases.reading import open_release
    from bstep_assets.releases.regions import read_region_file
    from bstep_assets.releases.spreadsheets import to_csv

    release = open_release(out)
    members = read_region_file(file, load_settings(config).sources)
    table = release.change(members, *change) if change else release.regions(members)
    if as_csv:
        click.echo(to_csv(table), nl=False)
    else:
        path = outside_release(out) / "regions" / f"{file.stem}_{'change' if change else 'estimates'}.csv"
        _save(table, path)
        shown = ["risk_ratio", "risk_ratio_lower", "risk_ratio_upper", "prob_rise"]
        if not change:
            table, shown = (
                table[table["year"] == table["year"].max()],
                ["year", "risk", "risk_lower", "risk_upper"],
            )
        _show(table[["region", *shown]], release.manifest["synthetic"])
        click.echo(f"Saved in {path}")
    if release.manifest["settings"]["pass_on"] == "medians":
        click.echo(
            "Warning: this release passed on medians, so the intervals leave out state uncertainty.", err=True
        )


@click.command()
@click.argument("files", nargs=-1, required=True, type=options.FILE, metavar="FILE...")
@options.out
@options.config
def validate(files: tuple[Path, ...], out: Path, config: Path | None) -> None:
    """Score the latest release against outside tables with the columns fips, year and rate."""
    import pandas as pd

    from bstep_assets.configuring import load_settings
    from bstep_assets.plots import agreement_plot
    from bstep_assets.releases.reading import open_release
    from bstep_assets.sources import read_outside_rates
    from bstep_assets.validation import validate as score

    release = open_release(out)
    synthetic, distinct = release.manifest["synthetic"], len({file.stem for file in files}) == len(files)
    hints = load_settings(config).sources
    tables = [
        read_outside_rates(file, hints).assign(dataset=file.stem if distinct else str(file))
        for file in sorted(set(files))
    ]
    result = score(release.table(), pd.concat(tables))
    if not result.pairs:
        raise InputError(", ".join(map(str, files)), "nothing could be scored", " ".join(result.warnings))
    path = outside_release(out) / "validation_scores.csv"
    _save(result.scores.assign(release=release.manifest["release"], synthetic=synthetic), path)
    agreement_plot(result.pairs, synthetic).savefig(path.with_suffix(".png"), dpi=130)
    _show(
        result.scores[["dataset", "method", "r", "skill", "skill_lower", "skill_upper", "rmse", "coverage"]],
        synthetic,
    )
    if len(holdout := release.table("state_holdout")):
        click.echo(
            "Stage I without its last survey period: "
            f"median error {holdout['relative_error'].abs().median():.1%}, "
            f"{holdout['covered'].sum()} of {len(holdout)} states inside the 95% interval."
        )
    for warning in [*(line for table in tables for line in table.attrs["warnings"]), *result.warnings]:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Saved in {path}, with a plot beside it")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@options.out
@click.option("--year", type=int, help="One year only.")
def export(file: Path, out: Path, year: int | None) -> None:
    """Write the latest release to FILE: a GeoPackage (.gpkg) or a workbook (.xlsx)."""
    from bstep_assets.releases.reading import open_release

    release = open_release(out)
    writers = {".gpkg": release.to_geopackage, ".xlsx": release.to_workbook}
    if file.suffix.lower() not in writers:
        raise InputError(file, "the format is not known", "End the name in .gpkg or .xlsx.")
    writers[file.suffix.lower()](file, year)
    click.echo(f"Saved in {file}")


@click.command()
@options.out
def releases(out: Path) -> None:
    """List the releases, oldest first."""
    shelf = Shelf(out)
    for name in shelf.require_names():
        manifest = shelf.manifest(name)
        marks = {
            "latest": name == shelf.latest(),
            "rolled back": name in shelf.withdrawn(),
            "synthetic": manifest["synthetic"],
        }
        preset = manifest["settings"]["preset"]
        about = f"preset {preset}, seed {manifest['seed']}, {len(manifest['inputs'])} files"
        click.echo(
            "  ".join([name, manifest["created"], about, *(f"[{mark}]" for mark in marks if marks[mark])])
        )


@click.command()
@click.argument("release", required=False)
@options.out
def rollback(release: str | None, out: Path) -> None:
    """Point `latest` at RELEASE, or at the release that the latest replaced. Nothing is deleted."""
    click.echo(f"latest is now {Shelf(out).roll_back(release)}")
