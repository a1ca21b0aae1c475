"""The shapes in which dashboards export counts. Every number is made up."""

import io
from itertools import chain

import pytest
import xlsxwriter

from bstep_assets.errors import InputError
from bstep_assets.files.ledger import summary, tally
from bstep_assets.files.years import time_in
from bstep_assets.sources import SourceOptions, load_folder, read_file, read_outside_rates, read_patients
from bstep_assets.sources.named_files import read_named
from tests.samples import footer, hinted, values, workbook

LUNA, MORA, TAOS = "35029", "35033", "35055"
TWO_YEARS = [(LUNA, 2021, 30), (LUNA, 2022, 31), (TAOS, 2021, 40), (TAOS, 2022, 44)]


@pytest.fixture
def events(save):
    def read(content, **hint):
        path = save("a.csv", content)
        reading = read_file(path, hinted(**{"state": "NM", "proxy": "visits"} | hint))
        rows = reading.tables["raw_proxy_counts"]
        rows.attrs = {"warnings": reading.warnings, "summary": summary(path, *tally(reading.accounts))}
        return rows

    return read


@pytest.fixture(params=["events", "patients"])
def counts(request, save, events):
    """For what holds of both kinds of count."""

    def patients(content, **hint):
        return read_patients(save("a.csv", content), hinted(**{"state": "NM"} | hint))

    return events if request.param == "events" else patients


def exact(rows):
    assert rows["count_min"].equals(rows["count_max"])
    return sorted(values(rows, "fips year count_min"))


def said(rows):
    by_year = rows.attrs.get("warnings_by_year", {}).values()
    return " ".join(chain(rows.attrs["warnings"], *by_year))


SHAPES = {
    "years as columns": "County,2021,2022\nTaos,40,44\nLuna,30,31\n",
    "no heading over the counties": ",2021,2022\nTaos,40,44\nLuna,30,31\n",
    "a crosstab": "\tYear\tYear\t\nCounty\t2021\t2022\tTotal\n"
    "Taos\t40\t44\t84\nLuna\t30\t31\t61\nTotal\t70\t75\t145\n",
    "years over measures": "County,2021,,2022,\n,Count,Rate,Count,Rate\nTaos,40,2,44,3\nLuna,30,4,31,5\n",
    "measures over years": ",Rate,,Count,\nCounty,2021,2022,2021,2022\nTaos,2,3,40,44\nLuna,4,5,30,31\n",
    "years within headings": "GEOID,count_2021,count_2022,pop_2021\n35055,40,44,9\n35029,30,31,9\n",
    "repeats left blank": "County,Year,Count\nTaos,2021,40\n,2022,44\nLuna,2021,30\n,2022,31\n",
    "other headings": "Death Year,Place,Counts\n2021,Taos,40\n2022,Taos,44\n2021,Luna,30\n2022,Luna,31\n",
    "dates": "County,Date,Cases\nTaos,1/1/2021,40\nTaos,1/1/2022,44\nLuna,1/1/2021,30\nLuna,1/1/2022,31\n",
    "years as sheets": workbook(
        **{"2021": [["County", "Count"], ["Taos", 40], ["Luna", 30]]},
        **{"CY 2022": [["County", "Count"], ["Taos", 44], ["Luna", 31]]},
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("year", [None, 2022])
def test_every_shape_gives_the_same_counts_and_no_hint_relabels_them(save, counts, shape, year):
    assert exact(counts(SHAPES[shape], year=year)) == TWO_YEARS
    rows = read_outside_rates(save("b.csv", SHAPES[shape]), hinted(state="NM", year=year))
    assert sorted(values(rows, "fips year cases")) == TWO_YEARS


def test_one_of_the_years_may_be_named(counts):
    assert exact(counts(SHAPES["years as columns"], count_column="2022")) == TWO_YEARS[1::2]


def test_unnamed_figures_with_decimals_are_not_taken_for_counts(save):
    path = save("a.csv", "County,2021,2022\nTaos,12.5,13\n")
    with pytest.raises(InputError, match=r"row 2, under 2021: .*not a whole number.*--unit"):
        read_outside_rates(path, hinted(state="NM"))
    assert list(read_outside_rates(path, hinted(state="NM", unit="percent"))["rate"]) == [0.125, 0.13]


@pytest.mark.parametrize(
    ("cell", "start", "end", "months"),
    [
        ("2023*", 2023, 2023, 0),
        ("2023 (provisional)", 2023, 2023, 0),
        ("FY2022", 2022, 2022, 0),
        ("SFY22", 2022, 2022, 0),
        ("FY 2021-22", 2022, 2022, 0),
        ("July 2021 - June 2022", 2022, 2022, 0),
        ("7/1/2021 - 6/30/2022", 2022, 2022, 0),
        ("CY 2016 - CY 2017", 2016, 2017, 0),
        ("FY2016 - FY2017", 2016, 2017, 0),
        ("2016-18", 2016, 2018, 0),
        ("Jan - Dec 2022", 2022, 2022, 0),
        ("2022Q3", 2022, 2022, 3),
        ("1st Quarter 2022", 2022, 2022, 3),
        ("Jan-Jun 2022", 2022, 2022, 6),
        ("Mar-22", 2022, 2022, 1),
        ("2022-03", 2022, 2022, 1),
        ("202203", 2022, 2022, 1),
        ("03/01/2016 12:00:00 AM", 2016, 2016, 1),
        ("2016-03-01T00:00:00.000", 2016, 2016, 1),
        ("31.12.2016", 2016, 2016, 1),
    ],
)
def test_forms_of_time(cell, start, end, months):
    time = time_in(cell)
    assert (time.start, time.end, len(time.months)) == (start, end, months)


@pytest.mark.parametrize("cell", ["18", "TTM", "35013", "2022 deaths", "2018-2016", "13/13/2020", "", "Q1"])
def test_what_is_no_time(cell):
    assert time_in(cell) is None


def test_marked_fiscal_and_pooled_years_are_warned_of(save):
    text = "proxy,fips,year,count\nv,35055,2023*,40\nv,35029,FY2022,30\nv,35033,CY 2016 - CY 2017,20\n"
    reading = read_file(save("a.csv", text))
    assert list(reading.tables["raw_proxy_counts"]["year"]) == [2022, 2017, 2023]
    assert all(words in " ".join(reading.warnings) for words in ("incomplete: 2023*", "fiscal", "its last"))
    with pytest.raises(InputError, match=r"row 4: .*one year's cases"):
        read_patients(save("a.csv", text))


def quarters(*cells, year=2022):
    return "".join(f"Mora,{year},{quarter},{cell}\n" for quarter, cell in enumerate(cells, 1))


def test_quarters_are_added_only_on_request_and_as_ranges(events):
    text = "county,year,quarter,count\n" + quarters("<11", "<11", "<11", "<11")
    with pytest.raises(InputError, match=r"differ by quarter \(1, 2, 3, 4\)\. To add them up, give --sum"):
        events(text)
    rows = events(text + quarters(14, "1-4", 14, year=2023), sum=True)
    assert values(rows, "year count_min count_max") == [(2022, 0, 40), (2023, 29, 32)]
    assert "incomplete, as quarters or months are missing or have no value: 2023 (1 of 2" in said(rows)
    assert rows.attrs["summary"].endswith("7 rows used, 0 left out")


def test_a_quarter_given_twice_is_added_once(events):
    text = "county,year,quarter,count\n" + quarters(11, 12, 13, 14) + quarters(11)
    assert exact(events(text, sum=True)) == [(MORA, 2022, 50)]


@pytest.mark.parametrize(
    "times",
    [
        [f"2011-{month:02}" for month in range(1, 13)],
        [f"{month}/1/2011" for month in (1, 4, 7, 10)],
        ["2011 Q1", "2011 Q2", "2011 Q3", "2011 Q4"],
    ],
)
def test_a_whole_year_of_parts_needs_no_warning(events, times):
    rows = events("county,period,count\n" + "".join(f"Mora,{time},12\n" for time in times), sum=True)
    assert (exact(rows), said(rows)) == ([(MORA, 2011, 12 * len(times))], "")


@pytest.mark.parametrize(
    "text",
    [
        "county,year,quarter,count\nMora,2022,1,14\n",
        "county,year,week,count\nMora,2022,1,14\n",
        "county,start date,end date,count\nMora,1/1/2022,3/31/2022,14\n",
    ],
)
def test_part_of_a_year_is_not_passed_off_as_a_year(events, text):
    assert "incomplete" in said(events(text))


@pytest.mark.parametrize(
    "text",
    [
        "County,Year,Q1,Q2,Q3,Q4\nMora,2022,11,12,13,14\n",
        "County,Jan-Mar,Apr-Jun,Jul-Sep,Oct-Dec,Total\nMora,11,12,13,14,50\n",
        "County,2022 Q1,2022 Q2,2022 Q3,2022 Q4,2022 Total\nMora,11,12,13,14,50\n",
        ",2022,,,\nCounty,Q1,Q2,Q3,Q4\nMora,11,12,13,14\n",
    ],
)
def test_quarters_as_columns(save, events, text):
    rows = events(text, sum=True, year=2022)
    assert (exact(rows), said(rows)) == ([(MORA, 2022, 50)], "")
    assert list(
        read_outside_rates(save("b.csv", text), hinted(state="NM", sum=True, year=2022))["cases"]
    ) == [50]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("County,Year,Count,Suppressed\nTaos,2022,40,No\nMora,2022,0,Yes\n", "'Suppressed' is not used"),
        ("County,Year,Count\nTaos,2022,40\n\nHeroin\nCounty,Year,Count\nMora,2022,12\n", "another table"),
    ],
)
def test_what_may_change_the_meaning_is_warned_of(counts, text, warning):
    assert warning in said(counts(text))


def test_a_suppressed_part_leaves_no_sum_to_validate_against(save):
    text = "county,year,quarter,count\n" + quarters(14, "*", 14, 14) + quarters(11, 12, 13, 14, year=2023)
    rows, reading = read_named("rates", save("a.csv", text), hinted(state="NM", sum=True))
    assert values(rows, "year cases") == [(2023, 50)]
    assert tally(reading.accounts) == (4, 4)


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Age", ["0 - 14", "All Ages"]),
        ("Sex", ["1", "Total"]),
        ("Measure", ["Visits", "Rate of visits"]),
        ("Quarter", ["Q1", "Annual"]),
    ],
)
def test_what_overlaps_is_never_added(counts, heading, labels):
    text = f"county,year,{heading},count\n" + "".join(f"Mora,2022,{label},20\n" for label in labels)
    with pytest.raises(
        InputError, match=f"(cannot be added up over|different lengths, under) {heading}.*--where"
    ):
        counts(text, sum=True)


def test_a_total_of_years_is_not_added_to_its_last(save):
    path = save("a.csv", "County,2021,2022,2021-2022\nTaos,40,44,84\n")
    with pytest.raises(InputError, match="different lengths"):
        read_file(path, hinted(state="NM", proxy="v", sum=True))


INDICATORS = (
    "County,Year,Drug,Men,Count\nTaos,2022,Heroin,7,40\nTaos,2022,Fentanyl,8,12\nTaos,2022,Cocaine,9,15\n"
)


def test_the_column_that_tells_rows_apart_is_named_and_its_remedy_works(counts):
    with pytest.raises(InputError, match=r'by Drug \(Heroin, Fentanyl, Cocaine\)\. .*--where "Drug=Heroin"'):
        counts(INDICATORS)
    assert exact(counts(INDICATORS, where="Drug=Heroin")) == [(TAOS, 2022, 40)]
    both = counts(INDICATORS, where=["drug=heroin", "Drug=Fentanyl"], sum=True)
    assert exact(both) == [(TAOS, 2022, 52)] and "added over Drug (Heroin, Fentanyl)" in said(both)
    with pytest.raises(InputError, match=r"no row has 'Opium' under Drug \(Heroin, "):
        counts(INDICATORS, where="Drug=Opium")


def test_indicators_for_different_years_are_not_joined_silently(counts):
    assert "differ by Drug" in said(
        counts("County,Year,Drug,Count\nTaos,2021,Heroin,40\nTaos,2022,Cocaine,12\n")
    )


@pytest.mark.parametrize(
    ("rows", "hint"),
    [
        ("Taos,2022,7,8\nTaos,2022,9,7\n", {}),
        ("Taos,2022,7,8\n", {"where": "Men=4"}),
        ("Taos,2022,7,8\n", {"where": "Count=4"}),
        ("Taos,2022,7,8.5\n", {}),
        ("Taos,2022,7,8 or so\n", {}),
    ],
)
def test_no_message_shows_a_count(counts, rows, hint):
    with pytest.raises(InputError) as caught:
        counts("County,Year,Men,Count\n" + rows, **hint)
    assert not set("789") & set(caught.value.cause + caught.value.remedy)


def test_marks_for_suppression(events):
    marks = ["***", "<10*", "Data suppressed", "less than 5", "-3", "\u2021", ""]
    text = "county,year,count\n" + "".join(f"Mora,{2010 + i},{mark}\n" for i, mark in enumerate(marks))
    with pytest.raises(InputError, match='--suppressed "-3" --suppressed "\u2021"'):
        events(text)
    assert list(events(text, suppressed=marks[-3:])["count_max"]) == [10, 9, 10, 4, 10, 10, 10]


def test_a_combined_count_is_warned_of_but_a_chance_tie_is_not(counts):
    text = "County,2021,2022\nTaos,140,{}\nLuna,140,151\nMora,90,95\n"
    assert "Luna County, Taos County. If it is their combined count" in said(counts(text.format(151)))
    assert said(counts(text.format(160))) == ""


def test_a_blank_county_is_filled_only_where_the_column_never_repeats(counts):
    with pytest.raises(InputError, match="row 4: County is empty"):
        counts("County,Year,Count\nTaos,2020,39\nTaos,2021,40\n,2022,900\n", sum=True)
    with pytest.raises(InputError, match="row 5: County is empty"):
        counts("County,Year,Count\nTaos,2022,39\nLuna,2022,40\nMora,2022,41\n,2022,120\n", sum=True)


def book(hide="", merge=None, **sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as file:
        for name, rows in sheets.items():
            sheet = file.add_worksheet(name)
            if merge:
                sheet.merge_range(merge, "")
            for number, row in enumerate([["County", "Year", "Count"], *rows]):
                sheet.write_row(number, 0, row)
            if name == hide:
                sheet.hide()
    return content.getvalue()


def test_hidden_sheets_are_left_out_and_visible_ones_must_agree(counts):
    sheets = {"Final": [["Taos", 2022, 140]], "Draft": [["Taos", 2022, 14]]}
    rows = counts(book("Draft", **sheets))
    assert exact(rows) == [(TAOS, 2022, 140)] and "sheet Draft: the sheet is hidden" in said(rows)
    with pytest.raises(InputError, match=r"sheet Draft, row 2: .* in sheet Final, row 2\. .*--sheet"):
        counts(book(**sheets))
    assert exact(counts(book("Draft", **sheets), sheet="draft")) == [(TAOS, 2022, 14)]
    with pytest.raises(InputError, match=r"no sheet 'Old' \(it has Final, Draft\)"):
        counts(book(**sheets), sheet="Old")


def test_a_merged_label_holds_for_its_rows_but_a_merged_count_is_refused(counts):
    assert exact(counts(book(merge="B2:B3", A=[["Taos", 2022, 44], ["Luna", None, 31]]))) == TWO_YEARS[1::2]
    with pytest.raises(InputError, match=r"row 2: one cell of Count is merged"):
        counts(book(merge="C2:C3", A=[["Taos", 2022, 75], ["Luna", 2022, None]]))


RANKINGS = [
    ["", "", "", "Early death", "", "Jobs", "", ""],
    ["FIPS", "State", "County", "Deaths", "Z-Score", "# Unemployed", "% Unemployed", "Z-Score"],
    ["35000", "New Mexico", "", 900, "", 5000, 6.5, ""],
    ["35055", "New Mexico", "Taos", 40, 0.5, 700, 7.5, 1.5],
]


@pytest.mark.parametrize(
    ("heading", "value"), [("% Unemployed", 7.5), ("# unemployed", 700), ("Jobs Z-Score", 1.5)]
)
def test_any_column_of_a_wide_table_is_a_covariate(save, heading, value):
    path = save("ranks 2023.xlsx", workbook(About=[["Read me"]], Data=RANKINGS))
    reading = read_file(path, hinted(match=path.name, value_column=heading))
    assert values(reading.tables["raw_county_covariates"], "covariate fips value") == [(heading, TAOS, value)]


def test_a_misspelt_column_does_not_turn_the_file_into_deaths(save):
    path = save("ranks 2023.xlsx", workbook(Data=RANKINGS))
    with pytest.raises(InputError, match=r"no column for 'Unemployment' \(it has .*% Unemployed"):
        read_file(path, hinted(match=path.name, value_column="Unemployment"))


def test_a_second_row_of_variable_names_is_no_data(save):
    text = "5-digit FIPS Code,Name,Jobs raw value\nfipscode,county,v023_rawvalue\n35055,Taos County,0.075\n"
    for heading in ("Jobs raw value", "v023_rawvalue"):
        reading = read_file(save("a.csv", text), hinted(value_column=heading, covariate="jobs"))
        assert values(reading.tables["raw_county_covariates"], "fips value") == [(TAOS, 0.075)]


def test_one_file_may_give_several_covariates(save, tmp_path):
    rows = (
        "NM,Taos,Pain >=18,3.5,35055\nNM,Taos,Sleep,30.5,35055\nNM,Taos,Teeth,9.5,35055\nUS,,Sleep,33.5,59\n"
    )
    save("places.csv", "StateAbbr,LocationName,Measure,Data_Value,LocationID\n" + rows)
    hints = [
        {
            "match": "places.csv",
            "value_column": "Data_Value",
            "covariate": name,
            "where": {"Measure": measure},
        }
        for name, measure in (("pain", "Pain >=18"), ("sleep", "Sleep"))
    ]
    sources = load_folder(tmp_path, SourceOptions(files=hints))
    assert values(sources.tables["raw_county_covariates"], "covariate value") == [
        ("pain", 3.5),
        ("sleep", 30.5),
    ]
    assert sources.summaries == ["places.csv: 2 rows used, 2 left out"]


def test_an_export_of_wonder_can_be_validated_against(save):
    rows = ["Notes,County,County Code,Year,Deaths", ',"Taos County, NM",35055,2021,14']
    rows += ['Total,"Taos County, NM",35055,,14', "Total,,,,14"]
    text = "\n".join(rows) + "\n" + footer("Year/Month: 2021") + '"New York, and"\n"2004."\n'
    assert values(read_outside_rates(save("a.csv", text)), "fips year cases") == [(TAOS, 2021, 14)]
