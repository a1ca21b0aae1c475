"""Where compiled code is kept, and the process set-up that must precede the first import of PyMC."""

import os
import shlex
import warnings
from functools import cache
from itertools import count

from filelock import FileLock, Timeout

from bstep_assets.storage.cache_folder import cache_folder

IN_USE = "in-use.lock"


@cache
def claim_compile_folder() -> FileLock:
    """Gives this process a compile folder that no other is using, and that later ones reuse.

    Processes that compile into one folder at once can corrupt it. The lock lasts until exit.
    """
    for number in count():
        folder = cache_folder() / f"compile-{number}"
        folder.mkdir(exist_ok=True)
        lock = FileLock(folder / IN_USE, thread_local=False)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            continue
        break
    # Numba compiles the sampler's model, so no C++ compiler is needed, and using one is slower.
    flags = [os.environ.get("PYTENSOR_FLAGS"), shlex.quote(f"base_compiledir={folder}"), "cxx="]
    os.environ["PYTENSOR_FLAGS"] = ",".join(filter(None, flags))
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "numba")
    # PyMC imports ArviZ, which announces its next version once a day.
    warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
    return lock
