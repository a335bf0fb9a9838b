"""Choose the lags of regressions by an information criterion.

Every candidate is fitted on the rows that the largest order can use, so the choice is free of the
series' scale.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from mcframe.errors import OptionError
from mcframe.kernels import Regression, Submodel, Term, cross_products
from mcframe.methods.base import Method, Orders, Outcome
from mcframe.methods.caution import Note
from mcframe.methods.shared.residuals import dickey_fuller_terms, partial_out, pooled
from mcframe.panel import Floats, Ints, Shape

LagCriterion = Literal["aic", "bic", "hqic"]
LagRange = tuple[int, int]
# For an option whose default is (1, 1), which a design writes as 1.
OrdersFromOne = Annotated[Orders, Field(json_schema_extra={"default": 1})]


def is_search(lags: LagRange | None) -> bool:
    return lags is not None and lags[0] < lags[1]


def check_criterion(criterion: LagCriterion, searches: bool) -> None:
    if criterion != "aic" and not searches:
        raise OptionError(
            f"{criterion} needs a range of lags to choose from, such as 0-4",
            ("criterion",),
        )


def without_unused_criterion(options: dict[str, Any], shown: bool) -> dict[str, Any]:
    return {name: value for name, value in options.items() if shown or name != "criterion"}


class LagSearch(Method):
    """For a method whose `lags` are one order, or a range to search. It declares the options `lags`
    and `criterion` itself, so that reports list them in its own order."""

    if TYPE_CHECKING:
        lags: Orders
        criterion: LagCriterion

    @property
    def searches(self) -> bool:
        return is_search(self.lags)

    def check(self, shape: Shape) -> None:
        super().check(shape)
        check_criterion(self.criterion, self.searches)

    def describe(self) -> dict[str, Any]:
        return without_unused_criterion(super().describe(), self.searches)

    def chosen_lags(self, orders: Floats) -> dict[str, Floats]:
        """For the results by unit, which show the orders only if they were searched for."""
        return {"lags": orders} if self.searches else {}

    def search_notes(self, outcome: Outcome, effect: str) -> list[Note]:
        """`effect` is a sentence on what the search does to the p-values."""
        if not self.searches:
            return []
        return [f"{chosen_lags_note(outcome.units['lags'][0], self.criterion)} {effect}"]


def penalty(criterion: LagCriterion, rows: int) -> float:
    """What one more coefficient adds to rows times ln(RSS)."""
    return float({"aic": 2, "bic": np.log(rows), "hqic": 2 * np.log(np.log(rows))}[criterion])


def criterion_values(rss: Floats, rows: int, sizes: Ints, criterion: LagCriterion) -> Floats:
    """`rss` has a row for each candidate, and `sizes` their numbers of coefficients. A number that
    is the same for all candidates may be left out."""
    values: Floats = rows * np.log(rss) + penalty(criterion, rows) * sizes[:, None]
    return values


def best_candidates(
    y: Floats,
    x: Floats | None,
    candidates: Sequence[Sequence[Term]],
    rows: range,
    criterion: LagCriterion,
) -> Ints:
    """For each series, the position of the best of these regressions over these periods. The last
    candidate must hold the terms of all the others. A tie goes to the earlier one."""
    if len(candidates) == 1:
        return np.zeros(y.shape[1], np.int64)
    # From the largest down, since the kernel then gets each model from the one before.
    models = [Submodel(tuple(terms), rows.start, rows.stop) for terms in reversed(candidates)]
    rss = Regression(y, x, models[0].terms, models).rss()[::-1]
    sizes = np.array([len(terms) - len(candidates[0]) for terms in candidates])
    best: Ints = criterion_values(rss, len(rows), sizes, criterion).argmin(axis=0)
    return best


def orders_by_series(series: Floats, lags: LagRange, criterion: LagCriterion, trend: str) -> Ints:
    """An order for the Dickey-Fuller regression of each of (T, S) series."""
    fewest, most = lags
    candidates = [dickey_fuller_terms(order, trend) for order in range(fewest, most + 1)]
    rows = range(most + 1, len(series))
    return fewest + best_candidates(series, None, candidates, rows, criterion)


def pooled_orders(
    parts: Sequence[Floats], replications: int, lags: LagRange, criterion: LagCriterion
) -> Ints:
    """An order for each panel, from one regression on all its units with no constant. Each part
    holds the (T, R * n) series of some of the units."""
    fewest, most = lags
    if fewest == most:
        return np.full(replications, most)
    terms = dickey_fuller_terms(most)
    products = pooled(
        [cross_products(series, None, terms, most + 1, len(series)) for series in parts],
        replications,
    )
    rows = sum((len(series) - most - 1) * series.shape[1] for series in parts) // replications
    rss = []
    for order in range(fewest, most + 1):
        used = [*range(order), most, most + 1]
        rss.append(partial_out(products[:, used][:, :, used], order + 1)[1][:, 0, 0])
    orders = np.arange(fewest, most + 1)
    best: Ints = orders[criterion_values(np.array(rss), rows, orders, criterion).argmin(axis=0)]
    return best


def at_own_orders(
    statistics: Callable[[Floats, int], Sequence[Floats]], series: Floats, orders: Ints
) -> Floats:
    """The statistics of each of (..., T, S) series at its own order, with shape (statistics, S)."""
    if not np.ptp(orders):
        return np.array(statistics(series, int(orders[0])))
    groups = {int(order): np.flatnonzero(orders == order) for order in np.unique(orders)}
    found = [statistics(series[..., members], order) for order, members in groups.items()]
    return np.concatenate(found, axis=1)[:, np.argsort(np.concatenate([*groups.values()]))]


def chosen_lags_note(orders: Floats, criterion: LagCriterion) -> str:
    """For the orders of one real panel."""
    if not np.ptp(orders):
        return f"{criterion.upper()} chose order {orders.max():.0f} for the lags of every unit."
    return f"{criterion.upper()} chose {orders.mean():.2f} lags on average."
