"""How states' levels in the outside tables follow their long-run overdose deaths."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy

from bstep_models.calibration.sources import TableFit
from bstep_models.scoring import FEWEST_STATES_TO_RESAMPLE, state_levels

# A few sources can agree by chance.
LEAST_SD = 0.1
# SAMHSA shrinks the survey's local figures towards one model, which flattens their slope and their scatter.
SHRUNKEN_SOURCE = "nsduh"


def fit_between_states(fits: Sequence[TableFit], deaths: pd.Series) -> pd.DataFrame:
    """Least squares for each source with enough states. `deaths` is each state's log ratio to the nation."""
    rows = []
    for fit in fits:
        levels = state_levels(fit.state_levels, ["observed_level"])["observed_level"]
        both = pd.concat({"level": levels, "deaths": deaths}, axis=1).dropna()
        if len(both) >= FEWEST_STATES_TO_RESAMPLE:
            line = scipy.stats.linregress(both["deaths"], both["level"])
            residual_sd = (both["level"] - line.slope * both["deaths"]).std(ddof=2)
            rows.append((fit.source, len(both), line.slope, residual_sd))
    return (
        pd.DataFrame(rows, columns=["source", "states", "coefficient", "residual_sd"])
        .groupby("source")
        .mean()
    )


def linked_priors(by_source: pd.DataFrame) -> dict[str, float]:
    """Keys of the [linked] table; none with under two sources. The scale holds sources' own errors too.

    The survey's figures count only in the coefficient's sd, since the other sources may all follow deaths
    more closely than the disorder does.
    """
    unshrunk = by_source.drop(SHRUNKEN_SOURCE, errors="ignore")
    if len(unshrunk) < 2:
        return {}
    measured = {
        "deaths_mean": unshrunk["coefficient"].mean(),
        "deaths_sd": max(by_source["coefficient"].std(), LEAST_SD),
        "state_scale": max(np.sqrt((unshrunk["residual_sd"] ** 2).mean()), LEAST_SD),
    }
    return {name: round(float(value), 2) for name, value in measured.items()}
