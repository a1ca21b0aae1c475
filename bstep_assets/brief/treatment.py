"""The page on who is not in treatment."""

from reportlab.platypus import Flowable, PageBreak

from bstep_assets.brief import charts
from bstep_assets.brief.content import Brief, Treatment
from bstep_assets.brief.maps import treatment_map
from bstep_assets.brief.tables import BLUE, RANGE, RED, area_table, grade_cell
from bstep_assets.brief.typesetting import paragraph, picture
from bstep_assets.brief.words import LARGEST, named_by_grade
from bstep_assets.decisions.treatment_gap import UNKNOWN
from bstep_assets.releases.labels import capitalised
from bstep_assets.releases.number_text import (
    count_text,
    grade_key,
    listed,
    patients_text,
    range_text,
    treated_text,
)
from bstep_assets.user_tables.patient_periods import YEAR

MOST_ROWS = 10
SHARED_LEVEL = "All ranges share the doubt in the state's total, which comparisons with the state leave out."
CORRECTED = (
    " Many patients also mean more need, so here they correct the cases, which then differ from other pages'."
)


def treatment_page(brief: Brief, treatment: Treatment) -> list[Flowable]:
    areas = treatment.areas
    above = [
        paragraph("Who is not in treatment", "title"),
        paragraph(
            f"Patients{_when(treatment)} beside the estimated people with {brief.subject.outcome}, "
            f"{brief.year}",
            "subtitle",
        ),
        *(paragraph(detail, "point", headline) for headline, detail in treatment_points(brief, treatment)),
    ]
    notes = [paragraph("Notes", "heading"), paragraph(" ".join(treatment.warnings), "note")]
    if len(areas) == 1:
        return [*above, *notes, PageBreak()]
    shown = treatment_map(brief, treatment)
    above += [paragraph(shown.heading, "heading"), paragraph(shown.key, "note")]
    below = [*_largest_gaps(brief, treatment), *notes]
    figure = charts.ratio_map(brief, shown, charts.map_height(brief, [*above, *below]))
    return [*above, picture(figure), *below, PageBreak()]


def _when(treatment: Treatment) -> str:
    return f" in an average {treatment.period}" * (treatment.period != YEAR)


def treatment_points(brief: Brief, treatment: Treatment) -> list[tuple[str, str]]:
    whole, known = treatment.whole, treatment.areas.dropna(subset="untreated")
    place = brief.place if treatment.covers_state else "the counties with counts"
    source = "the state's own total" if treatment.has_own_total else "the study-based estimate"
    level = (
        f"About {count_text(whole['untreated'])} people in {place} were not in this "
        f"treatment{_when(treatment)}.",
        f"The 95% range is {range_text(whole, 'untreated', count_text)}. Of about "
        f"{count_text(whole['linked_cases'])} with the disorder (from {source}), "
        f"{treated_text(whole['treated_share'])} were treated "
        f"({range_text(whole, 'treated_share', treated_text)}).",
    )
    if len(known) < 2:
        return [level]
    first, *others = known.head(LARGEST).to_dict("records")
    then = listed([f"{area['name']} ({count_text(area['untreated'])})" for area in others])
    largest = (
        f"{first['name']} has the most untreated people: about {count_text(first['untreated'])}.",
        f"The 95% range is {range_text(first, 'untreated', count_text)}. Next "
        f"{'come' if others[1:] else 'comes'} {then}.",
    )
    graded = known[known["grade"] != UNKNOWN]
    if len(graded) < 2:
        return [level, largest]
    lower = graded[graded["grade"].str.endswith("lower")]
    total = f"{len(graded)} {'graded ' * (len(graded) < len(treatment.areas))}{brief.units}"
    headline = (
        f"{len(lower)} of the {total} {'are' if len(lower) > 1 else 'is'} likely to have a lower share in "
        "treatment than the state."
        if len(lower)
        else f"We cannot say that any of the {total} has a lower share in treatment than the state."
    )
    return [level, largest, (headline, " ".join([*named_by_grade(lower), grade_key()]))]


def table_note(treatment: Treatment) -> str:
    return SHARED_LEVEL + CORRECTED * treatment.corrects_cases


def _largest_gaps(brief: Brief, treatment: Treatment) -> list[Flowable]:
    areas = treatment.areas.dropna(subset="untreated").head(MOST_ROWS)
    whole = brief.state["state_name"] if treatment.covers_state else "All with counts"
    names = [*(paragraph(name, "cell") for name in areas["name"]), paragraph("", "cell", whole)]
    figures = [*areas.to_dict("records"), {**treatment.whole, "grade": ""}]
    rows = [
        [
            name,
            patients_text(row),
            count_text(row["untreated"]),
            range_text(row, "untreated", count_text),
            treated_text(row["treated_share"]),
            range_text(row, "treated_share", treated_text),
            grade_cell(row["grade"]),
        ]
        for name, row in zip(names, figures, strict=True)
    ]
    columns = [
        ("Patients", 52),
        ("Untreated", 54),
        (RANGE, 88),
        ("Share\ntreated", 42),
        (RANGE, 68),
        ("Share against\nthe state's", 90),
    ]
    return [
        paragraph("The largest gaps", "heading"),
        paragraph(table_note(treatment), "note"),
        area_table(capitalised(brief.unit), columns, rows, {"higher": BLUE, "lower": RED}),
    ]
