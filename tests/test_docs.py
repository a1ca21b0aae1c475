"""The manual's commands and examples run, and its tables and links match the code."""

import json
import re
import shlex
import shutil
from functools import partial
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import bstep_assets.demo
import bstep_assets.downloads.fetch as fetching
from bstep_assets import open_release
from bstep_assets.cli import bstep as commands
from bstep_assets.config.loading import load_settings, setting_fields
from bstep_assets.downloads.plan import load_catalogue
from bstep_assets.sources import read_file
from tests.assets.test_calibrate import write_outside_tables
from tests.brief.test_brief import pages_of
from tests.commands import bstep, free_port
from tests.conftest import REPOSITORY, SMALL_STATES
from tests.mirror import Mirror, stock

PAGES = {path: path.read_text() for path in [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]}


def blocks(language, page=""):
    texts = [text for path, text in PAGES.items() if path.name.startswith(page)]
    return re.findall(rf"```{language}\n(.*?)```", "\n".join(texts), re.DOTALL)


def command_lines():
    lines = re.findall(r"^    (?:\.venv/bin/)?bstep (.*)", "\n".join(PAGES.values()), re.MULTILINE)
    return list(dict.fromkeys(tuple(shlex.split(line, comments=True)) for line in lines))


@pytest.fixture
def readers_folder(revised_project, small_out, tmp_path, monkeypatch):
    """The working folder of someone who follows the manual, with two releases."""
    monkeypatch.chdir(tmp_path)
    project = revised_project
    shutil.copytree(small_out / "work", project.out / "demo" / "work")  # so that the demo reuses its fits
    poverty = project.data / "census" / "poverty"
    (poverty / "synthetic_est19all.xlsx").rename(poverty / "est19all.xlsx")
    (tmp_path / "districts.csv").write_text(blocks("csv", "outputs")[0])
    (tmp_path / "bstep.toml").write_text(blocks("toml", "settings")[0])
    write_outside_tables(project, tmp_path / "tables", ["claims", "stays", "visits"])
    (tmp_path / "patients.csv").write_text(
        "fips,year,patients\n35001,2022,4000\n35013,2022,900\n35021,2022,<11\n"
    )
    (tmp_path / "formula.csv").write_text("county,amount\nBernalillo,700\nTaos,40\n")
    (tmp_path / "claims.csv").write_text(
        "fips,year,rate\n35001,2020,0.02\n35013,2020,0.01\n35035,2020,0.03\n"
    )


def test_the_commands_run(readers_folder, in_process, rough_figures, monkeypatch):
    """Downloads come from a local server and the demo is small. The servers have tests of their own."""
    real_fetch, small_demo = (
        fetching.fetch_sources,
        partial(bstep_assets.demo.write_demo_data, states=SMALL_STATES),
    )
    monkeypatch.setattr(bstep_assets.demo, "write_demo_data", small_demo)
    monkeypatch.setattr(import_module("bstep_assets.cli.ui"), "_run_dagster", lambda *_: 0)
    monkeypatch.setattr("bstep_assets.planner.server.serve", lambda *_: None)
    with Mirror() as mirror:
        stock(mirror)

        def fetch_beside(data, options, progress):
            return real_fetch(
                data.with_name("fetched"), options.model_copy(update={"mirror": mirror.url}), progress
            )

        monkeypatch.setattr(fetching, "fetch_sources", fetch_beside)
        for words in command_lines():
            assert bstep(
                *words, *(["--port", free_port()] if words[0] in ("ui", "planner") else [])
            ).stdout, words
    check_what_the_tutorial_says(Path("out/demo"))


def test_every_command_has_an_example():
    """A session that shows its output is run with the tests of its command."""
    in_sessions = re.findall(r"^\$ bstep (\w+)", "".join(blocks("console")), re.MULTILINE)
    assert {words[0] for words in command_lines()} | set(in_sessions) == set(commands.commands)


def check_what_the_tutorial_says(out):
    """Its `make demo` is a command that the manual has run by then."""
    assert f"bstep demo --out {out}\n" in (REPOSITORY / "Makefile").read_text()
    gap, money = (
        pd.read_csv(next(out.glob(f"{folder}/*regions*.csv")), index_col="region")
        for folder in ("gaps", "allocations")
    )
    assert len(gap) == 4
    assert gap.query("patients_basis == 'suppressed'")["patients_at_least"].min() > 10
    assert money[["amount", "amount_by_untreated"]].sum().tolist() == pytest.approx(
        [2_500_000] * 2, abs=0.001
    )
    [brief] = out.glob("briefs/*.pdf")
    assert "Who is not in treatment" in pages_of(brief)[1]
    assert not open_release(out).table("source_files")["file"].str.contains("patients").any()


def test_the_python_example_runs(small_out, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").symlink_to(small_out)
    names = {}
    exec(blocks("python")[0], names)
    assert 0 < names["chance_higher"] < 1
    assert names["change"]["region"].tolist() == ["South"]


def test_the_example_files_are_read(tmp_path):
    tables = []
    for text in blocks("csv", "your-own-data"):
        (tmp_path / "example.csv").write_text(text)
        tables += read_file(tmp_path / "example.csv").tables
    assert tables == ["raw_direct_estimates", "raw_proxy_counts", "raw_county_covariates"]

    for text in blocks("toml"):
        (tmp_path / "example.toml").write_text(text)
        if "[downloads." in text:
            assert "clinics" in load_catalogue(str(tmp_path / "example.toml")).downloads
        else:
            assert load_settings(tmp_path / "example.toml") != load_settings()


def test_every_setting_is_listed_with_its_presets_values():
    default, paper = load_settings(), load_settings(None, {"preset": "paper"})
    rows = re.findall(
        r"^\| `([\w.]+)` \|(.*?)\|(.*?)\|", PAGES[REPOSITORY / "docs/settings.md"], re.MULTILINE
    )
    listed = {
        name: (first.strip(" `"), second.strip(" `") or first.strip(" `")) for name, first, second in rows
    }
    for name, _ in setting_fields():
        if name.startswith(
            (
                "fetch.",
                "sources.",
                "county.sampler.",
                "linked.sampler.",
                "county.coefficients",
                "state.breaks",
            )
        ):
            assert any(name.rpartition(".")[2] in text for text in PAGES.values()), name
            continue
        for cell, settings in zip(listed[name], (default, paper), strict=True):
            shown, value = json.loads(cell.replace("unset", "null")), settings.value_at(name)
            assert shown == (pytest.approx(value, rel=0.001) if isinstance(value, float) else value), name


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), (path.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target].lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], (
                    path.name,
                    anchor,
                )
