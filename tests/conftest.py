import os
from pathlib import Path

import pytest

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"

REPOSITORY = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds sources/, other_layouts/ and validation/."""
    folder = Path(os.environ.get("BSTEP_REAL_DATA", REPOSITORY.parent / "shared" / "data"))
    if not (folder / "sources").is_dir():
        pytest.skip("the real public files are not here: set BSTEP_REAL_DATA to their folder")
    return folder.resolve()
