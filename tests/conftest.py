import os
import shutil
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import dagster as dg
import pytest
from filelock import FileLock, Timeout
from threadpoolctl import threadpool_limits

from bstep_assets.pipeline.versions import code_version
from bstep_assets.storage.cache_folder import cache_folder
from bstep_assets.storage.compile_folders import IN_USE, claim_compile_folder
from bstep_assets.storage.files import checksum, digest
from bstep_assets.storage.garbage import collect_garbage_seldom
from bstep_models.simulation.replicate import run_replicate
from tests.browser import browser_page
from tests.commands import bstep, run_arguments

collect_garbage_seldom()
os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
# The tests' processes compile the state model once between them. Numba fixes the folder at import.
os.environ["NUMBA_CACHE_DIR"] = TESTS_COMPILED = str(cache_folder() / "compile-tests")
import_module("bstep_models.state.density")
# Runs flush every file and every event to the disk, which in memory takes no time.
if Path("/dev/shm").is_dir() and shutil.disk_usage("/dev/shm").free > 12e9:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")

REPOSITORY = Path(__file__).parent.parent
PACKAGES = ("bstep_assets", "bstep_models", "dbt_like_sql")
SMALL_STATES = ["10", "11", "15", "35", "54"]
MOST_PROCESSES = 7
# Slow without a mark of their own.
SLOW_FILES = {"test_own_inputs.py", "test_awaited_files.py", "test_state_breaks.py"}
SLOW_FIXTURES = {"real_data", "readers_folder", "browser"}
# Processes take a file at a time, in this order. One makes the small release while the others have work, and
# the longest files do not come last. The group `pymc` spans files, as its models share compiled parts.
FIRST_FILES = "staleness ui engines_agree dashboards properties saved_forms download_faults state_exact"
FIRST_FILES += " real_data faults compatibility simulation docs real_counties planner"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name in SLOW_FILES or SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}.{item.path.stem}"))
    order = [f"test_{name}" for name in FIRST_FILES.split()]
    items.sort(key=lambda item: [*order, item.path.stem].index(item.path.stem))


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds sources/, other_layouts/ and validation/."""
    folder = Path(os.environ.get("BSTEP_REAL_DATA", REPOSITORY.parent / "shared" / "data"))
    if not (folder / "sources").is_dir():
        pytest.skip("the real public files are not here: set BSTEP_REAL_DATA to their folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Fills a folder once, however many processes the tests are spread over.

    If BSTEP_TEST_KEEP names a folder, what is filled stays there until the code behind it changes.
    """
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    root = Path(os.environ.get("BSTEP_TEST_KEEP", root)).absolute()
    files = [path for package in PACKAGES for path in sorted((REPOSITORY / package).rglob("*.*"))]
    # Files appear in __pycache__ during a run, and each process must find the same version.
    all_code = digest([checksum(path) for path in files if path.parent.name != "__pycache__"])

    def filled(name, fill, version=all_code):
        done = root / f"{name}.done"
        with FileLock(root / f"{name}.lock"):
            if not done.exists() or done.read_text() != version:
                done.unlink(missing_ok=True)
                fill(root / name)
                done.write_text(version)
        return root / name

    return filled


@pytest.fixture(scope="session")
def real_out(real_data, once):
    """An output folder with one release of the real data. Tests only read it."""
    if reused := os.environ.get("BSTEP_TEST_REAL_OUT"):
        return Path(reused)
    return once(
        "real_out", lambda out: bstep("run", "--data", real_data / "sources", "--out", out, "--offline")
    )


@pytest.fixture(scope="session")
def small_data(once):
    """Synthetic files for five states, among them islands and a one-county state. Tests only read them."""
    from bstep_assets.demo import write_demo_data

    def fill(folder):
        shutil.rmtree(folder, ignore_errors=True)
        write_demo_data(folder, states=SMALL_STATES)

    return once("small_data", fill, code_version("bstep_assets.demo"))


@pytest.fixture(scope="session")
def small_out(small_data, once):
    """An output folder with one release of `small_data`. Tests only read it."""

    def fill(out):
        # Of a kept folder only the working files stay, so that unchanged steps are reused.
        shutil.rmtree(out / "releases", ignore_errors=True)
        (out / "latest").unlink(missing_ok=True)
        bstep("run", "--data", small_data, "--out", out, "--offline")
        share_compiled_code()

    return once("small_out", fill)


@pytest.fixture(scope="session")
def second_release(copy_deployment, once):
    """The small deployment after a second release, without the newest poverty file. Tests only read it."""
    from tests.pipeline.helpers import drop_newest_poverty_file

    def fill(folder):
        shutil.rmtree(folder, ignore_errors=True)
        drop_newest_poverty_file(project := copy_deployment(folder))
        bstep(*run_arguments(project))

    return once("second_release", fill)


@pytest.fixture
def revised_project(second_release, tmp_path):
    from bstep_assets.config.project import Project

    shutil.copytree(second_release, tmp_path, symlinks=True, dirs_exist_ok=True)
    return Project(tmp_path / "data", tmp_path / "out", overrides={"operations": {"offline": True}})


@pytest.fixture(scope="session")
def small(small_out):
    from tests.report.samples import Run

    return Run.of(small_out)


def share_compiled_code():
    """Each process that a test starts takes a compile folder of its own, and would compile again."""
    unfinished = shutil.ignore_patterns("*.tmp.*")
    for number in range(MOST_PROCESSES):
        spare = cache_folder() / f"compile-{number}"
        with suppress(Timeout), FileLock(spare / IN_USE, timeout=0):
            shutil.copytree(TESTS_COMPILED, spare / "numba", ignore=unfinished, dirs_exist_ok=True)


@pytest.fixture(scope="session")
def copy_deployment(small_data, small_out):
    from bstep_assets.config.project import Project

    def copy_to(folder):
        shutil.copytree(small_data, folder / "data")
        shutil.copytree(small_out, folder / "out", symlinks=True)
        return Project(folder / "data", folder / "out", overrides={"operations": {"offline": True}})

    return copy_to


@pytest.fixture
def project(copy_deployment, tmp_path):
    """A copy of the small deployment, for a test to change."""
    return copy_deployment(tmp_path)


@pytest.fixture
def in_process(monkeypatch):
    """Replicates run in the test's own process, which has compiled the model already."""
    monkeypatch.setattr(
        "bstep_assets.assets.simulation.run_locally",
        lambda study, keys, _: ((key, run_replicate(study, *key)) for key in keys),
    )


@pytest.fixture
def history():
    with dg.DagsterInstance.ephemeral() as instance:
        yield instance


@pytest.fixture
def rough_figures(monkeypatch):
    """For a test that only needs them drawn. Their looks have tests of their own."""
    monkeypatch.setattr("bstep_assets.figures.saving.DPI", 30)
    monkeypatch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", lambda *_: None)


@pytest.fixture(scope="session", autouse=True)
def compile_folder():
    claim_compile_folder()


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """The tests' processes fill the cores already, and an idle BLAS thread spins."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with threadpool_limits(1):
        yield


@pytest.fixture
def save(tmp_path):
    """Write text or bytes under a name in the test's folder."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="module")
def browser():
    with browser_page() as page:
        yield page.context.browser
