"""One state's cases as shares of its counties or regions, and the sums of money that follow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
import pandas as pd

from bstep_assets.errors import BstepError
from bstep_models.allocation import apportion, least_cents, total_draws
from bstep_models.arrays import Array
from bstep_models.grades import chance_of_more, grades
from bstep_models.region_sums import ROUNDING, RegionDraws
from bstep_models.summaries import quantiles, reported_cases, with_interval

Money = Decimal | float | str
# Beyond this a float cannot hold every cent.
MOST_MONEY = 10**13
REST_OF_STATE = "Rest of the state"
OWN_TOTAL = "your total"


@dataclass(frozen=True)
class Budget:
    """A sum in cents, and the rules for dividing it."""

    amount: int
    floor: int
    blend: float = 0  # the weight of the current shares
    hold_harmless: float = 0  # the part of its current share that every area keeps

    @classmethod
    def of(
        cls,
        amount: Money | None,
        floor: Money | None,
        blend: float | None = None,
        hold_harmless: float | None = None,
        has_current: bool = False,
    ) -> "Budget | None":
        if amount is None and floor is not None:
            raise BstepError("A floor is the least part of an amount. Give the amount too.")
        for name, value in {"blend": blend, "hold-harmless": hold_harmless}.items():
            if value is not None and not 0 <= value <= 1:
                raise BstepError(f"The {name} must be from 0 to 1, as in 0.9 for 90%. You gave {value:g}.")
            if value is not None and (amount is None or not has_current):
                lacking = "the amount" if has_current else "the current formula (--current)"
                raise BstepError(f"A {name} sets how an amount follows today's shares. Give {lacking} too.")
        if amount is None:
            return None
        return cls(_cents("amount", amount), _cents("floor", floor or 0), blend or 0, hold_harmless or 0)

    def split(self, shares: Any, current: Array | None = None) -> list[float]:
        if self.floor * len(shares) > self.amount:
            raise BstepError(
                f"A floor of {self.floor / 100:,.2f} for each of {len(shares)} areas needs "
                f"{self.floor * len(shares) / 100:,.2f}, which is more than the amount. Lower the floor to "
                f"{self.amount // len(shares) / 100:,.2f} or less."
            )
        if current is None:
            return [cents / 100 for cents in apportion(shares, self.amount, self.floor)]
        least = least_cents(current, self.hold_harmless, self.amount, self.floor)
        if sum(least) > self.amount:
            raise BstepError(
                f"A floor of {self.floor / 100:,.2f} and {100 * self.hold_harmless:g}% of every current "
                f"share cannot both be kept: together they need {math.ceil(sum(least)) / 100:,.2f}, which is "
                "more than the amount. Lower the floor or the hold-harmless."
            )
        blended = shares + self.blend * (current - shares)
        return [cents / 100 for cents in apportion(blended, self.amount, least)]


def _cents(what: str, given: Money) -> int:
    try:
        money = Decimal(str(given))
        is_sound = 0 <= money < MOST_MONEY and money == money.quantize(Decimal("0.01"))
    except InvalidOperation:
        is_sound = False
    if not is_sound:
        raise BstepError(
            f"The {what} {str(given)!r} is not a sum of money from 0 to under {MOST_MONEY:,}. Write it in "
            "digits, with at most two decimals and no commas or currency sign, as in 2500000.50."
        )
    return int(money * 100)


def check_total(total: Sequence[float], population: float) -> None:
    is_sound = len(total) == 3 and all(map(math.isfinite, total)) and 0 < total[1] <= total[0] <= total[2]
    if not is_sound:
        raise BstepError(
            "A total is three numbers above 0: the state's cases, then the lower and upper bounds of their "
            "95% interval, as in 150000 120000 190000. You gave "
            f"{' '.join(f'{value:.12g}' for value in total)}."
        )
    if total[0] < 1 or total[2] > population:
        raise BstepError(
            f"A total of {total[0]:,.12g} ({total[1]:,.12g} to {total[2]:,.12g}) cannot be right for "
            f"{population:,.0f} people at risk. Give a number of people, not a rate."
        )


def within_state(members: pd.DataFrame, counties: Sequence[str], name: str) -> tuple[pd.DataFrame, list[str]]:
    """The grouping cut down to one state's `counties` and filled out to all of them, and notes of both."""
    inside = members["fips"].isin(counties)
    if not inside.any():
        raise BstepError(f"None of the regions' counties is in {name}. Check the state and the regions file.")
    kept, notes = members[inside], list(members.attrs.get("warnings", []))
    if cut := sorted(set(map(str, kept["region"])) & set(map(str, members.loc[~inside, "region"]))):
        notes.append(
            f"These regions cross the state line, and only their part in {name} counts: {', '.join(cut)}."
        )
    unlisted = 1 - kept.groupby("fips")["weight"].sum().reindex(list(counties), fill_value=0)
    if len(rest := unlisted[unlisted > ROUNDING].reset_index()):
        label = REST_OF_STATE
        while label in set(kept["region"]):
            label += " (unlisted)"
        kept = pd.concat([kept, rest.assign(region=label)])
        partly = ", wholly or in part" * bool((rest["weight"] < 1).any())
        notes.append(
            f"The regions leave out {len(rest)} of {name}'s {len(counties)} counties{partly}. They are the "
            f"row {label!r}."
        )
    return kept.sort_values("fips"), notes


def allocation(draws: RegionDraws, total: Sequence[float] | None) -> pd.DataFrame:
    """`draws` are of areas that make up one state, over the years to average. No money is divided yet."""
    columns = with_interval("share", draws.shares)
    people = _population_shares(draws)
    verdicts: dict[str, Any] = {
        "same": len(people) == 1,
        "higher": columns["share_lower"] > people,
        "lower": columns["share_upper"] < people,
    }
    table = pd.DataFrame(
        {
            "region": draws.names,
            **columns,
            "population_share": people,
            "amount": np.nan,
            "versus_population": np.select(
                np.broadcast_arrays(*verdicts.values()), list(verdicts), "unclear"
            ),
        }
    )
    return table if total is None else table.assign(**_on_own_total(draws.shares, total, draws.population))


def graded(draws: RegionDraws) -> dict[str, Array]:
    """The chance that an area's share of cases is above its share of people, and that chance in words."""
    chance = chance_of_more(draws.shares, _population_shares(draws)[:, None])
    return {"prob_above_state": chance, "grade": grades(chance)}


def linked_cases(draws: RegionDraws) -> dict[str, Array]:
    """The published columns, averaged over the years within each draw."""
    counts = reported_cases(draws.risk, draws.cases, draws.linked_risk, draws.population)
    fewest, _, most = quantiles(counts.mean(axis=1))
    return {
        "linked_cases": draws.linked_cases.mean(axis=(1, 2)),
        "linked_cases_lower": np.floor(fewest),
        "linked_cases_upper": np.minimum(np.ceil(most), draws.population.max(axis=1)),
    }


def _population_shares(draws: RegionDraws) -> Array:
    return (draws.population / draws.population.sum(axis=0)).mean(axis=1)


def _on_own_total(shares: Array, total: Sequence[float], population: Array) -> dict[str, Any]:
    check_total(total, population.sum(axis=0).max())
    cases, lower, upper = total
    scaled = with_interval("cases", shares * total_draws(cases, lower, upper, shares.shape[-1]))
    # The user's figure is the point estimate, so the areas add up to it.
    scaled["cases"] = shares.mean(axis=-1) * cases
    bounds = {name: scaled[name].round(1) for name in ("cases_lower", "cases_upper")}
    return scaled | bounds | {"cases_rest_on": OWN_TOTAL}
