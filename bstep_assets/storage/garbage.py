"""How often Python looks for garbage, in a command and in a run that Dagster starts."""

import atexit
import gc


def collect_garbage_seldom() -> None:
    """Python would search the libraries' millions of objects many times a run, and again at exit."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
