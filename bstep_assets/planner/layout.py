"""The page before anything is chosen."""

from typing import Any

from shiny import ui

from bstep_assets.config.settings import PlannerSettings
from bstep_assets.planner.controls import ABOUT_FILES, FILES, TOTAL
from bstep_assets.planner.plan import brief_pdf, script, workbook
from bstep_assets.planner.views import STATIC

EMPTY: Any = None  # Shiny takes this for a number, though its annotations do not say so
MAPS = {"need": "Need", "treatment": "Share in treatment", "money": "Money", "change": "Gains and losses"}
TOTAL_PARTS = {"cases": "Cases in the state", "lower": "Lower 95% bound", "upper": "Upper 95% bound"}
DOWNLOADS = {
    workbook: ("Table (Excel)", "xlsx"),
    brief_pdf: ("Brief (PDF)", "pdf"),
    script: ("The command", "sh"),
}


def page(settings: PlannerSettings) -> ui.Tag:
    uploads = [
        ui.div(ui.input_file(kind, label, width="100%"), ui.help_text(ABOUT_FILES[kind]))
        for kind, label in FILES.items()
    ]
    files = ui.tags.section(
        ui.h2("Your files, if you have them"),
        ui.p(
            f"Choose or drop in a CSV or Excel file of up to {settings.max_upload_mb} MB. Your files are "
            "deleted when you close this tab."
        ),
        ui.div(*uploads, class_="columns"),
        ui.output_ui("demo"),
        *(ui.output_ui(f"{kind}_panel") for kind in FILES),
    )
    downloads = [ui.download_button(make.__name__, label) for make, (label, _) in DOWNLOADS.items()]
    results = ui.div(
        ui.div(
            ui.div(ui.input_radio_buttons("map", "Show", MAPS, inline=True), ui.output_ui("area_map")),
            ui.div(ui.output_ui("findings")),
            class_="columns wide",
        ),
        ui.div(*downloads, class_="downloads"),
        ui.output_ui("tables"),
    )
    return ui.page_fluid(
        ui.head_content(
            ui.tags.style(ui.HTML((STATIC / "planner.css").read_text(encoding="utf-8"))),
            ui.tags.script(ui.HTML((STATIC / "planner.js").read_text(encoding="utf-8"))),
            ui.tags.link(rel="icon", href="data:,"),
        ),
        ui.tags.header(ui.h1("Divide a budget by need"), ui.output_ui("release")),
        ui.div(
            _choices(),
            ui.tags.main(
                files,
                ui.div(ui.output_ui("status"), aria_live="polite"),
                ui.panel_conditional("output.has_plan", results),
                ui.div(ui.output_text("has_plan"), class_="visually-hidden", aria_hidden="true"),
            ),
            class_="page",
        ),
        title="bstep planner",
        lang="en",
    )


def _choices() -> ui.Tag:
    def weight(name: str, label: str, about: str) -> ui.Tag:
        return ui.div(ui.input_numeric(name, label, EMPTY, min=0, max=1, step=0.05), ui.help_text(about))

    return ui.tags.aside(
        ui.input_select("state", "State", {"": "Choose a state"}),
        ui.input_select("year", "Year", {"": "The latest with data"}),
        ui.input_text("amount", "Amount", placeholder="such as 2,500,000"),
        ui.div(ui.input_text("floor", "Floor"), ui.help_text("The least money that any area gets.")),
        weight("blend", "Blend", "At 0.25, a quarter of the money follows today's formula."),
        weight("hold_harmless", "Hold-harmless", "At 0.9, every area keeps 90% of its share today."),
        ui.tags.details(
            ui.tags.summary(TOTAL),
            ui.help_text("If your state has its own count of cases, it takes the place of ours."),
            *(ui.input_numeric(name, label, EMPTY) for name, label in TOTAL_PARTS.items()),
        ),
    )
