"""Made-up states and studies for the linked model alone, with every study biased by a shared factor."""

import numpy as np

from bstep_models.arrays import Array
from bstep_models.linked.fit import LinkedSampler
from bstep_models.linked.scores import of_figures
from bstep_models.summaries import national_mean, quantiles

LEVEL, STATE_SD, DEATHS_SD = np.log(0.025), 0.25, 0.36
COEFFICIENTS = (0.2, 1.0)  # from a weak tie to deaths to a pure multiplier
NATIONAL_WALK_SD, STATE_WALK_SD = 0.05, 0.04
STUDY_SD, VARIANT_SD, FIGURE_SD = 0.15, 0.35, 0.06


def score_replicate(
    sampler: LinkedSampler, seed: int, shared_sd: float = 0.2, method_sd: float = 0.0, draws: int = 2000
) -> dict[str, float]:
    """The design is the sampler's. One bias is shared by all studies, and another by one method's."""
    data, rng = sampler.data, np.random.default_rng(seed)
    steps = rng.normal(0, NATIONAL_WALK_SD, len(data.years)) + rng.normal(
        0, STATE_WALK_SD, data.population.shape
    )
    walks = steps.cumsum(axis=1)
    walks -= walks[:, [len(data.years) // 2]]
    deaths = np.where(np.isnan(data.deaths), rng.normal(0, DEATHS_SD, len(data.states)), data.deaths)
    by_state = rng.uniform(*COEFFICIENTS) * deaths + rng.normal(0, STATE_SD, len(data.states))
    truth = np.exp(LEVEL + by_state[:, None] + walks)

    def shared_by(column: str, sd: float) -> Array:
        labels, position = np.unique(data.figures[column], return_inverse=True)
        return rng.normal(0, sd, len(labels))[position]

    bias = rng.normal(0, shared_sd) + shared_by("method", method_sd)
    errors = bias + shared_by("counts_as", STUDY_SD) + rng.normal(0, FIGURE_SD, len(data.figures))
    errors += shared_by("study", VARIANT_SD) * (data.figures["study"] != data.figures["counts_as"]).to_numpy()
    fit = sampler.fit(seed, risk=of_figures(data, truth[..., None])[:, 0] * np.exp(errors), draws=draws)
    lower, median, upper = quantiles(risk := fit.risk)
    covered, is_studied = (lower <= truth) & (truth <= upper), np.isin(data.states, data.studied_states)
    nation = national_mean(truth[..., None], data.population)[:, 0]
    fewest, _, most = quantiles(national_mean(risk, data.population))
    return {
        "coverage": covered.mean(),
        "coverage_of_studied_states": covered[is_studied].mean(),
        "coverage_of_nation": np.mean((fewest <= nation) & (nation <= most)),
        "median_log_error": np.median(np.abs(np.log(median / truth))),
        "error_of_true_national_rate": np.median(np.abs(np.log(nation / truth))),
        "fell_back": float(fit.engine != sampler.settings.engine),
    }
