"""Array helpers that both stages use."""

import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

Array = NDArray[Any]
Item = TypeVar("Item")
Result = TypeVar("Result")

WALK_START_YEAR = 2015
Z_95 = 1.959964


def walk_start(years: Array) -> int:
    """Position of the year that random walks run out from, forwards and backwards."""
    return int(np.abs(years - WALK_START_YEAR).argmin())


def walk_basis(years: Array) -> Array:
    """The matrix that turns independent steps into a random walk."""
    start = walk_start(years)
    year, step = np.indices((len(years), len(years)))
    return ((np.minimum(year, start) <= step) & (step <= np.maximum(year, start))).astype(float)


def to_grid(rows: pd.DataFrame, value: str, **axes: Sequence[Any] | Array) -> Array:
    """A long table's column as an array with one axis per keyword; absent cells are NaN."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    cells = rows.set_index(list(axes))[value].reindex(index)
    return cells.to_numpy(float, na_value=np.nan).reshape([len(labels) for labels in axes.values()])


def in_one_layout(arrays: Mapping[str, Array]) -> dict[str, Array]:
    """Numba compiles again for each memory layout, so this lets one compiled density serve all data."""
    return {name: np.array(each, order="C") for name, each in arrays.items()}


def named_stream(seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def map_in_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> list[Result]:
    """NumPy releases the interpreter lock, so blocks run side by side; BLAS must not add its own threads."""
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
