import io
import shutil
import subprocess
import sys
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest

from bstep_assets import BstepError, open_release
from bstep_assets.releases.spreadsheets import to_csv, write_csv_files, write_workbook
from bstep_assets.schemas.schema import schema_of
from tests.commands import bstep


@pytest.fixture(scope="module")
def release(small_out):
    return open_release(small_out)


def test_a_region_that_is_a_whole_state_reproduces_it(release):
    regions = release.regions({fips: fips[:2] for fips in release.table()["fips"]})
    states = release.table("state_estimates")
    assert list(regions) == list(schema_of("region_estimates").columns)
    for column in regions.columns.intersection(states.select_dtypes("number").columns):
        # These bounds are rounded from sums in single precision, so a tie can fall either way.
        one_case = column in ("reported_cases_lower", "reported_cases_upper")
        np.testing.assert_allclose(regions[column], states[column], 1e-5, float(one_case), err_msg=column)


def test_a_region_across_state_lines_sums_draws_and_not_bounds(release):
    members = ["10001", "10003", "54003", "54037"]
    region = release.regions(dict.fromkeys(members, "Border")).set_index("year").loc[2022]
    draws = release.draws().sel(fips=members, year=2022)
    summed = (draws["risk"] * draws["population"]).sum("fips") / draws["population"].sum()
    assert [region["risk_lower"], region["risk_upper"]] == pytest.approx(np.quantile(summed, [0.025, 0.975]))
    counties = release.table().query("fips in @members and year == 2022")
    assert region["cases"] == pytest.approx(counties["cases"].sum())
    assert region["cases_upper"] < counties["cases_upper"].sum()


def test_the_command_gives_estimates_and_change_with_names_as_text(project, release, tmp_path):
    file = tmp_path / "districts.csv"
    file.write_text("fips,region\n35013,=1+1\n35001,</script>\n")
    printed = pd.read_csv(io.StringIO(bstep("regions", file, "--out", project.out, "--csv").stdout))
    assert set(printed["region"]) == {"'=1+1", "</script>"}

    assert "SYNTHETIC" in bstep("regions", file, "--out", project.out, "--change", 2016, 2022).stdout
    change = pd.read_csv(project.out / "regions" / "districts_change.csv").set_index("region")
    assert ["region", *change] == list(schema_of("region_changes").columns)
    risk = release.draws()["risk"].sel(fips="35001")
    assert change.loc["</script>", "prob_rise"] == float((risk.sel(year=2022) > risk.sel(year=2016)).mean())
    assert (
        "no year 1999"
        in bstep("regions", file, "--out", project.out, "--change", 1999, 2022, fails=True).stderr
    )


def test_unknown_and_repeated_counties_are_named(small_out, tmp_path):
    (tmp_path / "bad.csv").write_text("fips,region\n35013,A\n35999,A\n35013,B\n")
    message = bstep("regions", tmp_path / "bad.csv", "--out", small_out, fails=True).stderr
    assert "bad.csv: counties that are not in this release: 35999 (row 3)" in message
    assert "more than once: 35013 (row 2), 35013 (row 4)" in message


def test_the_geopackage_has_shapes_and_the_tables_numbers(release, small_out, tmp_path):
    bstep("export", tmp_path / "map.gpkg", "--out", small_out, "--year", 2024)
    shapes, table = geopandas.read_file(tmp_path / "map.gpkg"), release.table().query("year == 2024")
    assert (shapes["fips"].tolist(), shapes["risk"].tolist()) == (
        table["fips"].tolist(),
        table["risk"].tolist(),
    )
    assert shapes.crs == "EPSG:4269"
    assert (
        shapes.set_index("county")
        .geometry["Doña Ana County"]
        .contains(geopandas.points_from_xy([-106.8], [32.3])[0])
    )


def test_the_workbook_has_the_tables_and_their_dictionary(release, small_out, tmp_path):
    bstep("export", tmp_path / "book.xlsx", "--out", small_out)
    sheets = pd.read_excel(tmp_path / "book.xlsx", sheet_name=None, engine="calamine", dtype={"fips": str})
    pd.testing.assert_frame_equal(sheets["county_estimates"], release.table(), check_dtype=False)
    assert "risk_lower" in set(sheets["data_dictionary"]["column"])
    assert ".gpkg or .xlsx" in bstep("export", tmp_path / "book.doc", "--out", small_out, fails=True).stderr


def test_spreadsheets_keep_leading_zeros_and_run_no_formula(tmp_path):
    table = pd.DataFrame(
        {"fips": ["01001", "01003", "01005"], "name": ["=1+1", "{=1+1}", "@x"], "change": [-1.5, 2, None]}
    )
    write_workbook(tmp_path / "book.xlsx", {"sheet": table})
    assert b"<f" not in zipfile.ZipFile(tmp_path / "book.xlsx").read("xl/worksheets/sheet1.xml")
    read = pd.read_excel(tmp_path / "book.xlsx", engine="calamine", dtype=object)
    assert read[["fips", "name"]].to_numpy().tolist() == table[["fips", "name"]].to_numpy().tolist()
    assert to_csv(table).splitlines()[1:] == ["01001,'=1+1,-1.5", "01003,{=1+1},2.0", "01005,'@x,"]


def test_a_releases_csv_files_are_what_pandas_would_write(release, tmp_path):
    awkward = pd.DataFrame(
        {
            "name": ["=1+1", 'Doña "Ana", NM', "two\nlines", "", None],
            "risk": [1e-05, 0.1 + 0.2, 1e22, 2.0, None],
            "count": pd.array([0, -1, None, 2**40, 5], "Int64"),
            "known": [True, False, True, True, False],
            "perhaps": pd.array([True, None, False, None, True], "boolean"),
            "nothing": None,
        }
    )
    tables = {name: release.table(name) for name in release.manifest["tables"]}
    tables |= {"awkward": awkward, "empty": awkward[:0]}
    write_csv_files(tmp_path, tables)
    for name, table in tables.items():
        assert (tmp_path / f"{name}.csv").read_bytes() == to_csv(table).encode(), name


def test_what_a_release_lacks_is_named(release, tmp_path):
    with pytest.raises(BstepError, match=r"It has: .*national_estimates"):
        release.table("counties")
    with pytest.raises(BstepError, match="no release here"):
        open_release(tmp_path)


@pytest.mark.slow
def test_a_program_that_opens_many_releases_keeps_few_open_and_ends_quietly(small_out, tmp_path):
    script = """
import gc, sys, psutil, bstep_assets
for folder in sys.argv[1:]:
    bstep_assets.open_release(folder).regions({"35001": "one"})
gc.collect()
print(sum(file.path.endswith(".nc") for file in psutil.Process().open_files()))
"""
    copies = [shutil.copytree(small_out / "latest", tmp_path / name) for name in "abcd"]
    ended = subprocess.run([sys.executable, "-c", script, *copies], capture_output=True, text=True)
    assert (ended.stdout, ended.stderr) == ("2\n", "")
