"""Runs replicates in local processes or on a Dask cluster. Results travel back; workers write nothing."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from threadpoolctl import threadpool_limits

from bstep_assets.errors import BstepError
from bstep_assets.simulation.inputs import replicate_code_version
from bstep_assets.storage.compile_folders import claim_compile_folder
from bstep_models.simulation.replicate import Study, run_replicate

Key = tuple[str, int]
Finished = tuple[Key, dict[str, Any]]

SECONDS_TO_CONNECT = 30


def work(study: Study, key: Key, code_version: str) -> Finished:
    if replicate_code_version() != code_version:
        raise BstepError("A worker has other versions of bstep or its libraries. Install the same on each.")
    claim_compile_folder()
    with threadpool_limits(1):
        return key, run_replicate(study, *key)


def run_locally(study: Study, keys: list[Key], workers: int) -> Generator[Finished, None, None]:
    # Each fit has new threads, and glibc would keep a pool of freed memory for each: a gigabyte a worker.
    os.environ.setdefault("MALLOC_ARENA_MAX", "2")
    spawn, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(min(workers, len(keys)), spawn, initializer=_start_worker)
    try:
        for future in as_completed([pool.submit(work, study, key, replicate_code_version()) for key in keys]):
            yield future.result()
    except BrokenProcessPool:
        raise BstepError(
            "A worker process died, perhaps for lack of memory. Finished replicates are kept: run again, "
            "with a lower simulation.workers if need be."
        ) from None
    finally:
        # Waiting for busy workers would take long, and a second interruption would leave them hanging.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown(cancel_futures=True)


def run_on_cluster(study: Study, keys: list[Key], scheduler: str) -> Generator[Finished, None, None]:
    try:
        import distributed
    except ImportError:
        raise BstepError(
            'A cluster needs the dask extra. In the checkout, run: pip install ".[dask]"'
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BstepError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client:
        # A task, unlike scattered data, is made again if every worker that holds it dies.
        shared = client.submit(_unchanged, study, pure=False)
        futures = [client.submit(work, shared, key, replicate_code_version(), pure=False) for key in keys]
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except distributed.KilledWorker as error:
            raise BstepError(f"Workers keep dying: {error}. Finished replicates are kept.") from None


def _unchanged(study: Study) -> Study:
    return study


def _start_worker() -> None:
    def exit_with_parent() -> None:
        """Otherwise a killed run leaves its workers running."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the run ends this one
    threading.Thread(target=exit_with_parent, daemon=True).start()
