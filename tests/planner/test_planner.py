"""The planner in Chromium, on a synthetic release. Every count is made up."""

import base64
import os
import re
import shlex
import shutil
import socket
import subprocess
from itertools import count

import httpx
import pandas as pd
import psutil
import pytest

from bstep_assets import open_release
from bstep_assets.config.loading import load_settings
from bstep_assets.demo.tutorial import STATE
from bstep_assets.planner.controls import in_page_words
from bstep_assets.planner.plan import ANSWERS_FILE, Choices, script, work_out
from bstep_assets.planner.uploads import Upload, masked
from tests.brief.test_brief import pages_of
from tests.commands import bstep, free_port, wait_for
from tests.pipeline.helpers import checksums
from tests.planner.driver import Tab, planner
from tests.report.samples import MARKUP
from tests.test_docs import blocks

PROXY = "planner.example.org"
DASHBOARD = """Patients served, by county of residence,,,,
,,,,
County,Year,Measure,Sex,Served
Bernalillo,2022,Opioid,All,"4,120"
Bernalillo,2022,Alcohol,All,"6,000"
Taos,2022,Opioid,All,310
Luna,2022,Opioid,All,7
Mora,2022,Opioid,All,none seen
Santa Fe,2022,Opioid,All,954
Unknown,2022,Opioid,All,15
"""
ANSWERS = ("count column: Served", "If they mean 0", "Measure=Opioid")
FLAGS = ["--count", "Served", "--where", "Measure=Opioid", "--zero", "none seen"]
FORMULA = "Place,Grant\nBernalillo,700\nTaos,40\nSanta Fe,160\nLuna,100\n"
HANDSHAKE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
HANDSHAKE["Sec-WebSocket-Key"] = base64.b64encode(b"0123456789abcdef").decode()


@pytest.fixture(scope="module")
def out(small_out, tmp_path_factory):
    folder = tmp_path_factory.mktemp("planner") / "out"
    shutil.copytree(small_out, folder, symlinks=True, ignore=shutil.ignore_patterns("work"))
    (folder / "synthetic_regions.csv").write_text("county,region\nTaos,North\nMora,North\nLuna,South\n")
    (folder / "synthetic_patients.csv").write_text("county,year,patients\nTaos,2022,300\nLuna,2022,<11\n")
    (folder / "synthetic_formula.csv").write_text("county,amount\nTaos,300\nLuna,200\nEddy,900\n")
    before = checksums(folder)
    yield folder
    assert checksums(folder) == before


@pytest.fixture(scope="module")
def served(out):
    (config := out.with_name("planner.toml")).write_text(f'[planner]\nhosts = ["{PROXY}"]\nmax_upload_mb = 1')
    with planner(out, out.with_name("tmp"), "--config", config) as running:
        yield running


@pytest.fixture
def open_tab(browser, served):
    tabs = []

    def opened(address=served.address, **options):
        tabs.append((Tab(browser.new_page(**options), address), address))
        return tabs[-1][0]

    yield opened
    for tab, address in tabs:
        tab.page.close()
        assert not tab.errors and [url for url in tab.requests if not url.startswith(address)] == []


def assert_same_table(workbook, sheet, printed):
    expected = pd.read_csv(printed, dtype={"fips": str})
    found = pd.read_excel(workbook, sheet, engine="calamine", dtype={"fips": str})
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-12)


def run_script(path):
    """Its commands run in this process, which saves starting Python for each."""
    start, *commands = re.split(r"(?m)^bstep ", path.read_text())
    subprocess.run(["sh", "-c", start], check=True)
    for command in commands:
        bstep(*shlex.split(command))


def test_a_state_and_an_amount_give_a_map_and_a_sortable_budget(open_tab, out):
    tab = open_tab()
    tab.choose("DE", amount="$1,000.50")
    tab.sees("The money follows")
    assert "SYNTHETIC" in tab.page.inner_text("header") and tab.page.locator("#area_map path").count() == 3
    printed = bstep("allocate", "--out", out, "--state", "DE", "--amount", "1000.50", "--csv").stdout
    amounts = sorted(float(line.split(",")[5]) for line in printed.splitlines()[1:])
    for expected in (amounts[::-1], amounts):
        tab.page.get_by_role("button", name="Money by cases").click()
        assert [float(cell.strip("$\n")) for cell in tab.column("Money by cases")] == expected

    tab.choose(floor="400")
    tab.sees("Lower the floor to 333.50")
    tab.choose(floor="", blend=0.5)
    tab.sees("Give the current formula (“Today's formula”) too.")
    assert tab.page.input_value("#amount") == "$1,000.50" and len(tab.column("Share of cases")) == 3


def test_a_dashboards_file_goes_through_its_questions_to_the_commands_results(
    open_tab, out, save, monkeypatch
):
    monkeypatch.chdir(folder := save("my export.csv", DASHBOARD).parent)
    save("formula.csv", FORMULA)
    tab = open_tab()
    tab.choose(STATE, amount="2500000", floor="1000", blend=0.25, hold_harmless=0.9)
    tab.upload("patients", DASHBOARD, "my export.csv")
    tab.sees("To name the count column")
    assert not tab.page.is_visible("#workbook") and "Nothing is worked out" in tab.page.inner_text("main")
    tab.answer("patients", *ANSWERS)
    tab.sees("5 rows used")
    assert "Row 5: not chosen" in tab.page.inner_text("#patients_panel")
    tab.upload("current", FORMULA, "formula.csv")
    tab.answer("current", "Grant")
    tab.sees("of the money moves")
    for subject, heading in {
        "Share in": "Where the share",
        "Money": "Money for each person",
        "Gains": "Who gains",
    }.items():
        tab.page.locator("#map").get_by_label(subject).check()
        tab.sees(heading, "#area_map")
    assert not re.search(r"--[a-z]|/tmp|sources\.files", tab.page.inner_text("main"))

    workbook, brief, commands = (tab.download(name, folder) for name in ("workbook", "brief_pdf", "script"))
    run_script(commands)
    [saved], [printed] = folder.glob("allocations/*"), folder.glob("briefs/*")
    assert_same_table(workbook, "budget", saved)
    gap = bstep("gap", "my export.csv", "--out", out, "--state", STATE, *FLAGS, "--csv").stdout
    assert_same_table(workbook, "treatment", save("gap.csv", gap))
    assert pages_of(brief) == pages_of(printed) and workbook.name == "synthetic_NM_2022.xlsx"


def test_the_keyboard_alone_gets_there(open_tab, out, save):
    tab, path = open_tab(), save("export.csv", DASHBOARD)
    page, keys = tab.page, tab.page.keyboard
    # Playwright does not wait until it is listening, so on a busy page a key could come first.
    page.on("filechooser", lambda _: None)

    def tab_to(selector):
        for presses in count():
            assert presses < 60, f"the Tab key never reaches {selector}"
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            keys.press("Tab")

    page.wait_for_selector("#state option[value=NM]", state="attached")
    tab_to("#state")
    keys.type("New M")
    tab_to("#amount")
    keys.type("90000")
    tab_to("#patients")
    with page.expect_file_chooser() as chooser:
        keys.press("Space")
    chooser.value.set_files(path)
    tab.sees("To name the count column")
    for number, answer in enumerate(ANSWERS):
        tab_to(f"[name=choice{number}]")
        keys.press("Space")
        if answer not in page.evaluate("document.activeElement.parentElement.innerText"):
            keys.press("ArrowDown")
    keys.press("Enter")
    tab.sees("Money by untreated")
    page.wait_for_selector("#workbook:not(.disabled)")  # until then, the Tab key passes it by
    tab_to("#workbook")
    with page.expect_download() as started:
        keys.press("Enter")
    command = ["allocate", "--out", out, "--state", STATE, "--amount", 90000, "--patients", path, *FLAGS]
    expected = save("expected.csv", bstep(*command, "--csv").stdout)
    assert_same_table(tab.saved(started.value, path.parent), "budget", expected)
    tab_to(".areas button")
    keys.press("Enter")
    assert tab.column("County")[:2] == ["Bernalillo County", "Catron County"]


def test_one_button_loads_the_demos_files(open_tab):
    tab = open_tab()
    tab.page.click("#load_demo")
    tab.sees("Money by untreated")
    assert sorted(tab.column("Region")) == ["North", "Rest of the state", "South"]


def test_a_file_that_cannot_be_read_says_why_and_leaves_the_choices(open_tab):
    tab = open_tab()
    tab.choose(STATE, amount="5000")
    tab.upload("patients", b"%PDF-1.7 not a table", "report.pdf")
    tab.sees("report.pdf: it is a PDF document, not a table")
    tab.upload("patients", "county,patients\nTaos,300\n")
    tab.page.fill("[name=typed0]", "2021")
    tab.answer("patients", "all for one year")
    tab.sees("New Mexico, 2021")
    tab.page.select_option("#year", "2023")
    tab.sees("it has no patients for 2023, only for 2021")
    tab.page.select_option("#year", "")
    tab.sees("New Mexico, 2021")
    tab.page.get_by_role("button", name="Remove").click()
    tab.sees("New Mexico, 2024")
    assert tab.page.input_value("#amount") == "5000" and len(tab.column("Money by cases")) == 33


def test_no_count_under_11_reaches_the_browser(open_tab, tmp_path):
    """Files that differ only in such counts must give the very same messages and downloads."""
    seen = []
    for small in (3, 9):
        tab = open_tab()
        tab.choose(STATE, amount="5000")
        tab.upload(
            "patients", f"county,year,patients\nTaos,2022,300\nLuna,2022,{small}\nMora,2022,{small - 2}\n"
        )
        tab.sees("Money by untreated")
        sheets = pd.read_excel(tab.download("workbook", tmp_path), None, engine="calamine")
        shown = [tab.page.inner_html("main"), *(sheet.to_csv() for sheet in sheets.values())]
        tab.page.get_by_text("Options").click()
        tab.page.fill("[name=county_column]", "patients")
        tab.answer("patients")
        tab.sees("Nothing is worked out")
        shown += [tab.page.inner_html("#patients_panel")]
        seen.append([re.sub(r"session/\w+", "", each) for each in shown])
    assert seen[0] == seen[1]


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("7", "•"),
        ("10.0", "•"),
        ("4*", "•*"),
        ("n=5", "n=•"),
        ("1,004", "1,004"),
        ("<11", "<11"),
        ("Q1", "Q1"),
    ],
)
def test_a_preview_hides_small_numbers_in_any_file(cell, shown):
    assert masked(cell, "patients") == masked(cell, "regions") == shown


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ('If they mean 0, give --zero "".', "If they mean 0, give “Cells that mean 0” (blank)."),
        ("Or give its own with --total CASES LOWER UPPER.", "Or give its own with “Your own total”."),
        ("Correct --sheet, or the hint sheet.", "Correct “Sheet”."),
        (
            "Or set decimal for this file under [[sources.files]] in the settings.",
            "Or fill in “Decimal mark” under the file's options.",
        ),
        (
            'If so, give --suppressed "MARK", or set suppressed '
            "for this file under [[sources.files]] in the settings.",
            "If so, give “Cells that are suppressed”.",
        ),
    ],
)
def test_messages_name_controls(message, shown):
    assert in_page_words(message) == shown


def test_users_text_stays_text(open_tab, tmp_path):
    tab, cell = open_tab(), MARKUP.replace('"', '""')
    tab.choose(STATE, amount="5000")
    tab.upload(
        "regions", f'county,region,<i id=injected>\nTaos,"{cell}",x\nLuna,=1+1,y\n', "<i id=injected>$(a).csv"
    )
    tab.sees("Rest of the state", "#tables")
    assert {MARKUP, "=1+1"} < set(tab.column("Region")) and tab.page.locator("#injected").count() == 0
    assert "=1+1" in set(pd.read_excel(tab.download("workbook", tmp_path), engine="calamine")["region"])
    assert "<i id=injected>$(a).csv" in shlex.split(
        tab.download("script", tmp_path).read_text().splitlines()[-1]
    )


def test_an_answer_cannot_end_the_scripts_settings_early(out, save, monkeypatch):
    path, cell = save("a.csv", "county,amount\nTaos,300\n"), "none\nEND\ntouch ran\n$(touch ran)"
    monkeypatch.chdir(path.parent)
    uploads = {"current": Upload("current", path, {"zero": [cell]})}
    plan = work_out(open_release(out), Choices(STATE, None, None, uploads)).plan
    run_script(save("it.sh", script(plan)))
    assert load_settings(path.with_name(ANSWERS_FILE)).sources.files[0].zero == [cell]
    assert not path.with_name("ran").exists()


def test_two_tabs_share_nothing_and_a_closed_one_leaves_no_file(open_tab, served):
    one, other = open_tab(), open_tab()
    for tab in (one, other):
        tab.choose(STATE)
    one.upload("patients", "county,year,patients\nTaos,2022,317\n", "first.csv")
    one.sees("317", "#tables")
    other.sees("New Mexico, 2024")
    assert not re.search(r"first\.csv|>317<", "".join(other.received))
    [upload] = served.holding("Taos,2022,317")
    private = served.temporary / upload.relative_to(served.temporary).parts[0]
    assert (private.stat().st_mode & 0o777, private.stat().st_uid) == (0o700, os.getuid())
    one.page.close()
    assert wait_for(lambda: not served.holding("Taos,2022,317"))


def test_a_large_upload_is_refused_before_it_is_stored(open_tab, served):
    tab = open_tab()
    assert "up to 1 MB" in tab.page.inner_text("main")
    tab.upload("patients", "county,year,patients\n" + "Eddy,2022,123\n" * 80_000)
    tab.sees("Over the limit of 1 MB")
    assert not served.holding("Eddy,2022,123")
    assert (
        httpx.post(f"{served.address}/session/a/upload/b", content=iter([b"of no stated size"])).status_code
        == 411
    )


@pytest.mark.slow
def test_it_listens_on_loopback_and_refuses_a_foreign_host_or_origin(served):
    listening = [
        each for each in psutil.Process(served.process.pid).net_connections() if each.status == "LISTEN"
    ]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]
    cases = {
        (): True,
        (("Host", f"localhost:{served.port}"), ("Origin", f"http://localhost:{served.port}")): True,
        (("Host", PROXY), ("Origin", f"https://{PROXY}")): True,
        (("Host", "elsewhere.example.org"),): False,
        (("Host", f"{PROXY}.example.net"),): False,
        (("Origin", "https://elsewhere.example.org"),): False,
        (("Origin", "http://127.0.0.1:1"),): False,
        (("Origin", "null"),): False,
    }
    for headers, is_let_in in cases.items():
        page = httpx.get(served.address, headers=dict(headers))
        with httpx.stream(
            "GET", f"{served.address}/websocket/", headers=HANDSHAKE | dict(headers)
        ) as upgraded:
            assert (page.status_code, upgraded.status_code) == ((200, 101) if is_let_in else (403, 403)), (
                headers
            )


def test_the_manuals_nginx_asks_for_a_password_and_passes_the_page_on(open_tab, served, tmp_path):
    if not (nginx := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
        pytest.skip("there is no nginx")
    port, site = free_port(), blocks("nginx")[0]
    site = (
        re.sub(r"\n *ssl_.*", "", site)
        .replace("443 ssl", f"127.0.0.1:{port}")
        .replace("8000", str(served.port))
    )
    (tmp_path / "users").write_text("ana:{PLAIN}secret\n")
    folders = "".join(
        f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    settings = (
        f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} {site} }}"
    )
    (tmp_path / "nginx.conf").write_text(
        settings.replace("/etc/nginx/planner.users", str(tmp_path / "users"))
    )
    with subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as proxy:
        try:
            wait_for(lambda: proxy.poll() is not None or not socket.socket().connect_ex(("127.0.0.1", port)))
            address, login = f"http://127.0.0.1:{port}", ("ana", "secret")
            assert httpx.get(address).status_code == 401
            assert httpx.get(address, auth=login, headers={"Host": PROXY}).status_code == 200
            tab = open_tab(address, http_credentials=dict(zip(("username", "password"), login, strict=True)))
            tab.choose(STATE)
            tab.upload("patients", "county,year,patients\nTaos,2022,318\n")
            tab.sees("318", "#tables")
            assert tab.download("workbook", tmp_path).stat().st_size
        finally:
            proxy.terminate()


def test_uploads_go_at_exit_and_at_the_next_start_after_a_kill(open_tab, out, served):
    def with_an_upload(running, patients):
        tab = open_tab(running.address)
        tab.upload("patients", f"county,year,patients\nTaos,2022,{patients}\n")
        tab.sees("It will be read once")
        assert running.holding(f"2022,{patients}")

    with_an_upload(served, 401)
    with planner(out, served.temporary) as killed:
        with_an_upload(killed, 402)
        killed.process.kill()
    assert served.holding("2022,402")
    with planner(out, served.temporary) as stopped:
        assert served.holding("2022,401") and not served.holding("2022,402")
        with_an_upload(stopped, 403)
    assert stopped.process.returncode == 0 and len(list(served.temporary.iterdir())) == 1
