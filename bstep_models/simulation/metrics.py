"""The paper's error measures for one replicate, and their means over many."""

import numpy as np
import pandas as pd

from bstep_models.arrays import Array
from bstep_models.summaries import quantiles

METRICS = ("me", "mde", "mae", "mre", "mse", "coverage")
SIZE_CLASSES = {
    "under 10,000": 0,
    "10,000 to 49,999": 10_000,
    "50,000 to 249,999": 50_000,
    "250,000 or more": 250_000,
}


def errors(bounds: list[Array], truth: Array) -> dict[str, float]:
    """Of the median; `bounds` is (lower, median, upper). As in the paper, MAE and MRE are medians."""
    lower, median, upper = bounds
    error = median - truth
    return {
        "me": float(error.mean()),
        "mde": float(np.median(error)),
        "mae": float(np.median(np.abs(error))),
        "mre": float(np.median(np.abs(error) / truth)),
        "mse": float((error**2).mean()),
        "coverage": float(((lower <= truth) & (truth <= upper)).mean()),
    }


def errors_by_size(bounds: list[Array], truth: Array, population: Array) -> list[dict[str, object]]:
    size = np.searchsorted(list(SIZE_CLASSES.values()), population, side="right") - 1
    return [
        {"size": label, **errors([bound[chosen] for bound in bounds], truth[chosen])}
        for position, label in enumerate(SIZE_CLASSES)
        if (chosen := size == position).any()
    ]


def errors_beside_flat(
    scale: str, bounds: list[Array], parent: Array, index: Array, truth: Array
) -> list[dict]:
    """The flat baseline gives every area its parent's estimate and interval."""
    flat = [bound[index] for bound in quantiles(parent)]
    return [
        {"scale": scale, "method": method, **errors(found, truth)}
        for method, found in (("bstep", bounds), ("flat", flat))
    ]


def average_replicates(rows: pd.DataFrame, by: list[str], metrics: tuple[str, ...] = METRICS) -> pd.DataFrame:
    """Each metric's mean over replicates, with its Monte Carlo standard error."""
    groups = rows.groupby(by, sort=False)[list(metrics)]
    parts = [groups.size().rename("replicates"), groups.mean(), groups.sem().add_suffix("_mcse")]
    return pd.concat(parts, axis=1).reset_index()
