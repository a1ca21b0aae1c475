import shutil

import dagster as dg
from sqlalchemy import Engine, event

from bstep_assets.automation.home import open_instance
from bstep_assets.project import Project


def test_engines_are_kept_between_events_yet_a_deleted_home_starts_empty(tmp_path, monkeypatch):
    monkeypatch.delenv("DAGSTER_HOME", raising=False)
    project, engines = Project(tmp_path / "data", tmp_path / "out"), set()

    def note(connection):
        engines.add(connection.engine)

    for key in ("before", "after"):
        with open_instance(project) as instance:
            event.listen(Engine, "engine_connect", note)
            for _ in range(3):
                instance.report_runless_asset_event(dg.AssetMaterialization(key))
            event.remove(Engine, "engine_connect", note)
            assert instance.all_asset_keys() == [dg.AssetKey(key)]
            assert len(instance.fetch_materializations(dg.AssetKey(key), limit=9).records) == 3
        shutil.rmtree(project.out)
    assert 0 < len(engines) == len({engine.url for engine in engines})
