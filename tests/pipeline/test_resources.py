"""Run configuration, the compile cache and the run history."""

import os
import subprocess
import sys

import dagster as dg
import pytest

from bstep_assets.automation.home import open_instance
from bstep_assets.config.loading import load_settings
from bstep_assets.config.project import Project
from bstep_assets.errors import BstepError
from tests.pipeline.helpers import settings_of_a_run


def test_the_launchpad_changes_only_what_it_names(tmp_path):
    (tmp_path / "bstep.toml").write_text("seed = 4\nlast_year = 2022\n[operations]\ncores = 1")
    project = Project(tmp_path / "data", tmp_path / "out", tmp_path / "bstep.toml")
    assert settings_of_a_run(project, {}) == project.settings
    changed = settings_of_a_run(project, {"last_year": None, "operations": {"offline": True}})
    assert (changed.seed, changed.last_year, changed.operations.cores) == (4, None, 1)
    assert changed.operations.offline
    with pytest.raises(dg.DagsterInvalidConfigError, match="sead"):
        settings_of_a_run(project, {"sead": 1})


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_every_setting_can_be_given_in_the_launchpad(tmp_path, preset):
    expected, project = load_settings(None, {"preset": preset}), Project(tmp_path / "data", tmp_path / "out")
    assert settings_of_a_run(project, {"preset": preset}) == expected
    assert settings_of_a_run(project, expected.model_dump(mode="json")) == expected


def after_claiming(script, **environment):
    start = "from bstep_assets.storage.compile_folders import claim_compile_folder; claim_compile_folder(); "
    inherited = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    return subprocess.run(
        [sys.executable, "-c", start + script], env=inherited | environment, capture_output=True, text=True
    )


@pytest.mark.slow
def test_the_cache_may_have_any_name_and_the_home_need_not_be_writable(tmp_path):
    cache = tmp_path / "O'Brien's \"cache\", 100% #1"
    (tmp_path / "file").touch()  # not even root can write below a file
    script = "import arviz, pytensor; print(pytensor.config.base_compiledir)"
    done = after_claiming(script, BSTEP_CACHE=str(cache), HOME=str(tmp_path / "file" / "home"))
    assert (done.returncode, done.stdout.strip()) == (0, str(cache / "compile-0")), done.stderr


def test_an_unwritable_cache_is_refused_if_it_was_chosen_and_replaced_if_not(tmp_path):
    (tmp_path / "file").touch()
    assert "Set BSTEP_CACHE to one that can" in after_claiming("", BSTEP_CACHE=f"{tmp_path}/file/x").stderr
    done = after_claiming("import os; print(os.environ['BSTEP_CACHE'])", HOME=f"{tmp_path}/file/x")
    assert (done.returncode, "every run compiles again" in done.stderr) == (0, True)
    assert done.stdout.strip() and not os.access(done.stdout.strip(), os.F_OK)


@pytest.mark.parametrize("text", ["telemetry: [", "storage: {sqlite: {base_dir: {env: BSTEP_NOT_SET}}}"])
def test_a_run_history_that_cannot_be_opened_is_told_plainly(tmp_path, monkeypatch, text):
    monkeypatch.setenv("DAGSTER_HOME", str(tmp_path))
    (tmp_path / "dagster.yaml").write_text(text)
    with pytest.raises(BstepError, match=r"dagster\.yaml: the run history cannot be opened"):
        open_instance(Project(tmp_path / "data", tmp_path / "out"))
