"""How often Python looks for garbage, in the processes that bstep starts or that Dagster starts for it."""

import atexit
import gc


def collect_garbage_seldom() -> None:
    """Python would search the libraries' millions of objects many times a run, and again at exit."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
