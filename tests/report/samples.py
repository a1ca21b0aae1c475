"""A release's tables, altered into the runs that the atlas and the figures must also hold up for."""

import copy
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal

import geopandas
import pandas as pd

from bstep_assets import open_release
from bstep_assets.config.loading import merged
from bstep_assets.releases.revisions import TABLE_BY_SCALE, changed_inputs, largest_moves
from bstep_assets.report.page import build_report
from bstep_assets.schemas.schema import schema_of
from bstep_models.validation import validate

OPTIONAL_TABLES = (
    "step_sensitivity",
    "state_holdout",
    "validation_scores",
    "revisions",
    "input_changes",
    "definition_breaks",
    "adjustment_sensitivity",
    "survey_fit",
    "calibration_scores",
    "rival_scores",
    "linked_studies",
    "linked_scores",
)
MARKUP = '</script><!--<script><b id="injected">&amp; "x" %{y} $^$'
FORMULAS = ("=1+1", "+1", "-1", "@SUM(A1)", '=A1,"x"')


def rounded(text, decimals=0, times=1):
    """A CSV cell as a spreadsheet would round it."""
    return f"{(Decimal(text) * times).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP):,}"


def three_figures(text):
    return rounded(Context(3, ROUND_HALF_UP).create_decimal(text) if Decimal(text) >= 100 else text)


@dataclass(frozen=True)
class Run:
    tables: dict
    boundaries: geopandas.GeoDataFrame
    manifest: dict

    @classmethod
    def of(cls, out):
        """What the atlas is given, before there is a release."""
        release = open_release(out)
        tables = {name: release.table(name) for name in release.manifest["tables"]}
        for name in set(tables) - set(TABLE_BY_SCALE.values()):
            tables[name] = tables[name].drop(columns="synthetic", errors="ignore")
        later = ("release", "created", "tables", "files")
        manifest = {key: value for key, value in release.manifest.items() if key not in later}
        return cls(tables, geopandas.read_parquet(release.path / "boundaries.parquet"), manifest)

    def html(self):
        return build_report(self.tables, self.boundaries, self.manifest)

    def with_tables(self, **tables):
        return replace(self, tables=self.tables | tables)

    def with_manifest(self, **changes):
        return replace(self, manifest=merged(copy.deepcopy(self.manifest), changes))

    def emptied(self, *names):
        return self.with_tables(
            **{name: pd.DataFrame(columns=list(schema_of(name).columns)) for name in names}
        )


def another_outcome(run):
    """One definition, all ages, two mainland states, four years, no covariates and nothing optional."""

    def narrowed(table):
        for column in {"fips", "state_fips"} & set(table):
            table = table[table[column].astype(str).str[:2].isin(["10", "54"])]
        if "reported_risk" in table:
            table = table.assign(
                **{
                    name: table[name.removeprefix("reported_")]
                    for name in table
                    if name.startswith("reported_")
                }
            )
        table = table.assign(**dict.fromkeys(table.filter(like="linked_"), float("nan")))
        return table[table["year"].between(2015, 2018)] if "year" in table else table

    tables = {name: narrowed(table) for name, table in run.tables.items()}
    tables["parameters"] = tables["parameters"].query("~parameter.str.match('coefficient|step')")
    tables["convergence"] = tables["convergence"].query("~fit.str.endswith('sensitivity')")
    tables["state_surveys"] = tables["state_surveys"].assign(measure="own", lower=None, upper=None)
    settings = {"outcome": {"name": "asthma", "ages": "all"}, "state": {"adjustment": "none"}}
    other = Run(tables, narrowed(run.boundaries), run.manifest).with_manifest(settings=settings, warnings=[])
    return other.emptied(*OPTIONAL_TABLES, "covariate_trends", "county_inputs", "source_files")


def with_every_table(run):
    """Adds revisions, validation and a simulation study."""
    moves = [
        largest_moves(scale, run.tables[name].assign(risk=run.tables[name]["risk"] / 1.25), run.tables[name])
        for scale, name in TABLE_BY_SCALE.items()
    ]
    counties = run.tables["county_estimates"]
    outside = counties[["fips", "year"]].assign(rate=counties["risk_upper"], dataset="outside")
    study = {"scenario": "survey", "replicates": 1, "unconverged": 0, "missing": "none"}
    errors = {"me": -0.00012, "mae": 0.0015, "mre": 0.215, "coverage": 0.94}
    study |= errors | {f"{name}_mcse": None for name in errors} | {"coverage_mcse": 0.004}
    return run.with_manifest(previous="0001-earlier").with_tables(
        revisions=pd.concat(moves),
        input_changes=changed_inputs(run.with_manifest(settings={"seed": 99}).manifest, run.manifest),
        validation_scores=validate(counties, outside).scores,
        simulation_metrics=pd.DataFrame([study | {"scale": "county", "method": "bstep"}]),
        simulation_coverage=pd.DataFrame([study | {"size": "under 10,000"}]),
    )


def with_hostile_names(run):
    """Markup wherever a user's text can be, and formulas as the names of Hawaii's counties."""
    run = with_every_table(run)
    counties = run.tables["county_estimates"]
    hawaii = dict(zip(counties.query("state == 'HI'")["fips"].unique(), FORMULAS, strict=False))
    changes = {
        "county_estimates": {
            "county": counties["fips"].map(hawaii).fillna(MARKUP),
            "evidence": "=1+1",
            "input_flags": MARKUP,
        },
        "state_estimates": {"state_name": MARKUP},
        "covariate_trends": {"covariate": lambda rows: rows["covariate"].replace("poverty", MARKUP)},
        "county_inputs": {"covariate": lambda rows: rows["covariate"].replace("poverty", MARKUP)},
        "definition_breaks": {"description": MARKUP},
        "parameters": {"parameter": lambda rows: rows["parameter"].str.replace("poverty", "<b>x</b>&amp;")},
        "source_files": {"file": MARKUP},
        "linked_studies": {"source": MARKUP, "method": MARKUP},
        "validation_scores": {"dataset": MARKUP},
        "revisions": {"name": MARKUP},
        "input_changes": {"name": MARKUP, "current": MARKUP},
    }
    tables = {name: run.tables[name].assign(**columns) for name, columns in changes.items()}
    return run.with_tables(**tables).with_manifest(warnings=[MARKUP], settings={"outcome": {"name": MARKUP}})
