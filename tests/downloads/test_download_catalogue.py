"""The built-in catalogue from end to end, users' catalogues, and the command."""

import re
from datetime import date

import pytest
from click.testing import CliRunner

from bstep_assets.cli.fetch import fetch
from bstep_assets.downloads.fetch import check_not_demo, fetch_sources
from bstep_assets.downloads.options import FetchOptions
from bstep_assets.downloads.plan import load_catalogue, plan_downloads
from bstep_assets.errors import BstepError
from bstep_assets.sources import SourceOptions, load_folder
from tests.conftest import REPOSITORY
from tests.mirror import STATES, Mirror, stock

ENTRY = '[downloads.own]\naddress = "https://own.invalid/a.csv"\nfile = "own/a.csv"\ntable = "raw_poverty"\n'


@pytest.fixture
def mirror():
    with Mirror() as mirror:
        stock(mirror)
        yield mirror


def manual():
    return " ".join((REPOSITORY / "docs" / "getting-the-data.md").read_text("utf-8").split())


def planned(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "own.toml"
    path.write_text(text, encoding)
    return plan_downloads(load_catalogue(str(path)))


@pytest.mark.slow
def test_the_downloads_alone_make_a_readable_input_folder(mirror, tmp_path):
    report = fetch_sources(tmp_path, FetchOptions(mirror=mirror.url), str)
    assert set(report.table.status) == {"downloaded", "not out yet"}
    sources = load_folder(tmp_path, SourceOptions())
    assert len(sources.files) == len(mirror.files)
    assert sources.files.kind.notna().all()
    for entry in load_catalogue().downloads.values():
        assert len(sources.tables[entry.table]), entry.table
    assert set(sources.tables["raw_death_rates"].fips.str[:2]) == set(STATES)
    assert set(sources.tables["raw_disability"].year) == {2014, 2016, 2018, 2020, 2022}


def test_each_recipe_is_printed_whole_and_listed_in_the_docs(mirror, tmp_path):
    mirror.fail("", 404)
    printed = fetch_sources(tmp_path, FetchOptions(mirror=mirror.url), str).instructions
    recipes = load_catalogue().by_hand
    assert {"deaths", "dispensing"} <= recipes.keys()
    for recipe in recipes.values():
        steps = " ".join(f"{number}. {step}" for number, step in enumerate(recipe.steps, start=1))
        assert re.search(rf"\| {re.escape(recipe.title)} \|[^|]*\| `{recipe.folder}` \|", manual())
        assert f"{recipe.title} {recipe.why} {steps} Save in {tmp_path / recipe.folder}" in " ".join(
            printed.split()
        )


def test_the_docs_list_each_setting_with_its_default():
    for name, field in FetchOptions.model_fields.items():
        assert f"| `{name}` | {'none' if field.default is None else format(field.default, 'g')} |" in manual()


def test_next_vintages_follow_the_date():
    def ahead(year):
        downloads = plan_downloads(load_catalogue(), today=date(year, 6, 1))
        return {
            download.routes[0].address.path.split("/datasets/")[-1]
            for download in downloads
            if download.ahead
        }

    assert ahead(2025) == {"/Documents/Data/2024/csv/states_counties/SVI_2024_US_county.csv"}
    assert ahead(2027) - ahead(2026) >= {
        "2026/2026-state-and-county/est26all.xls",
        "2020-2026/counties/totals/co-est2026-alldata.csv",
    }
    assert ahead(2032) >= {
        "2020-2030/counties/asrh/cc-est2030-agesex-all.csv",
        "2030-2031/counties/asrh/cc-est2031-agesex-all.csv",
    }


def test_a_mirror_gets_every_request_under_its_own_path():
    addresses = [
        str(item.routes[0].address) for item in plan_downloads(load_catalogue(), "http://127.0.0.1:1/copy/")
    ]
    assert all(address.startswith("http://127.0.0.1:1/copy/") for address in addresses)
    assert (
        "http://127.0.0.1:1/copy/data.cdc.gov/api/views/rpvx-m2md/rows.csv?accessType=DOWNLOAD" in addresses
    )


@pytest.mark.parametrize("address", ["", "mirror.invalid", "file:///srv/copy", "http://", "http://a:port"])
def test_a_mirror_must_be_a_web_address(address):
    with pytest.raises(BstepError, match="mirror cannot be used"):
        plan_downloads(load_catalogue(), address)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_catalogue_adds_replaces_and_skips(tmp_path, encoding):
    text = 'skip = ["disability"]\n' + ENTRY + ENTRY.replace("own]", "poverty]").replace("a.csv", "b.csv")
    downloads = planned(tmp_path, text, encoding)
    assert [item.file for item in downloads if item.table == "raw_poverty"] == ["own/b.csv", "own/a.csv"]
    assert not any(item.table == "raw_disability" for item in downloads)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[downloads", "not valid TOML"),
        (ENTRY + "colour = 1", "downloads.own.colour: unknown key"),
        (ENTRY.replace("own/a", "../a"), "inside the data folder"),
        (ENTRY.replace("own/a", "/a"), "inside the data folder"),
        (ENTRY.replace("own/a", ".fetch/a"), "inside the data folder"),
        (ENTRY.replace("https", "ftp"), "web address"),
        (ENTRY + 'alternatives = ["own.invalid/b.csv"]', "downloads.own.alternatives.0: it must be a web"),
        (ENTRY + 'alternatives = ["https://own.invalid/{year}.csv"]', "needs first_year"),
        (ENTRY.replace("raw_poverty", "wealth"), "must be one of"),
        (ENTRY.replace("a.csv", "{month}.csv"), "placeholder other than"),
        (ENTRY.replace("a.csv", "{year}.csv"), "needs first_year"),
        (ENTRY + "first_year = 2020\nlook_ahead = true", "a series needs"),
        (ENTRY.replace("a.csv", "{yy}.csv") + "first_year = 2020\nlast_year = 2019", "before first_year"),
        (ENTRY + 'sha256."a.csv" = "abc"', "downloads.own.sha256"),
        (ENTRY + f'sha256."b.csv" = "{"0" * 64}"', "not a file of this entry"),
        (ENTRY.replace("own/a.csv", "census/poverty/est20all.xls"), "poverty and own write the same file"),
        ('skip = ["wealth"]', "skip names wealth"),
    ],
)
def test_a_faulty_catalogue_is_a_clear_error(tmp_path, text, message):
    with pytest.raises(BstepError, match=message):
        planned(tmp_path, text)


def test_a_missing_catalogue_is_a_clear_error(tmp_path):
    with pytest.raises(BstepError, match="no such catalogue"):
        load_catalogue(str(tmp_path / "absent.toml"))


def test_the_publishers_files_stay_out_of_a_demo_folder(tmp_path):
    (tmp_path / "SYNTHETIC.txt").touch()
    with pytest.raises(BstepError, match="synthetic"):
        check_not_demo(tmp_path, FetchOptions())


def test_the_command_exits_with_an_error_only_when_downloads_fail(mirror, tmp_path):
    settings = tmp_path / "settings.toml"
    settings.write_text("[fetch]\nretries = 0\n")
    arguments = ["--data", str(tmp_path / "new"), "--config", str(settings), "--mirror", mirror.url]
    mirror.fail("samhsa.gov", 403)
    mirror.fail("est22all", 500)
    refused = CliRunner().invoke(fetch, arguments)
    assert refused.exit_code == 1
    assert "11 failed" in refused.stdout
    assert f"Save as {tmp_path / 'new' / 'nsduh' / 'NSDUHsaeExcelTabs2014.xlsx'}" in refused.stdout
    assert mirror.statuses("est22all") == [500]

    mirror.heal()
    mended = CliRunner().invoke(fetch, arguments)
    assert mended.exit_code == 0
    assert "11 downloaded" in mended.stdout
    assert "wonder.cdc.gov" in mended.stdout
