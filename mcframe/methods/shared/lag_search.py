"""Choose the lags of Dickey-Fuller regressions by an information criterion.

Every candidate is fitted on the rows that the largest order can use, so the choice is free of the
series' scale.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from mcframe.errors import OptionError
from mcframe.kernels import Regression, Submodel, cross_products
from mcframe.methods.shared.residuals import dickey_fuller_terms, partial_out
from mcframe.panel import Floats, Ints

LagCriterion = Literal["aic", "bic", "hqic"]
LagRange = tuple[int, int]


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


def penalty(criterion: LagCriterion, rows: int) -> float:
    """What one more coefficient adds to rows times ln(RSS)."""
    return float({"aic": 2, "bic": np.log(rows), "hqic": 2 * np.log(np.log(rows))}[criterion])


def _best_orders(rss: Floats, rows: int, lags: LagRange, criterion: LagCriterion) -> Ints:
    """`rss` has a row for each order in the range."""
    orders = np.arange(lags[0], lags[1] + 1)
    scores = rows * np.log(rss) + penalty(criterion, rows) * orders[:, None]
    best: Ints = orders[scores.argmin(axis=0)]
    return best


def orders_by_series(series: Floats, lags: LagRange, criterion: LagCriterion, trend: str) -> Ints:
    """An order for each of (T, S) series."""
    fewest, most = lags
    if fewest == most:
        return np.full(series.shape[1], most)
    # From the largest down, since the kernel then gets each model from the one before.
    models = [
        Submodel(tuple(dickey_fuller_terms(order, trend)), most + 1, len(series))
        for order in range(most, fewest - 1, -1)
    ]
    rss = Regression(series, None, models[0].terms, models).rss()[::-1]
    return _best_orders(rss, len(series) - most - 1, lags, criterion)


def pooled_orders(
    parts: Sequence[Floats], replications: int, lags: LagRange, criterion: LagCriterion
) -> Ints:
    """An order for each panel, from one regression on all its units with no constant. Each part
    holds the (T, R * n) series of some of the units."""
    fewest, most = lags
    if fewest == most:
        return np.full(replications, most)
    terms = dickey_fuller_terms(most)
    products = np.zeros((replications, len(terms), len(terms)))
    rows = 0
    for series in parts:
        own = cross_products(series, None, terms, most + 1, len(series))
        products += own.reshape(len(terms), len(terms), replications, -1).sum(axis=3).T
        rows += (len(series) - most - 1) * series.shape[1] // replications
    rss = []
    for order in range(fewest, most + 1):
        used = [*range(order), most, most + 1]
        rss.append(partial_out(products[:, used][:, :, used], order + 1)[1][:, 0, 0])
    return _best_orders(np.array(rss), rows, lags, criterion)


def at_own_orders(
    statistics: Callable[[Floats, int], Sequence[Floats]], series: Floats, orders: Ints
) -> Floats:
    """The statistics of each of (T, S) series at its own order, with shape (statistics, S)."""
    if not np.ptp(orders):
        return np.array(statistics(series, int(orders[0])))
    groups = {int(order): np.flatnonzero(orders == order) for order in np.unique(orders)}
    found = [statistics(series[:, members], order) for order, members in groups.items()]
    return np.concatenate(found, axis=1)[:, np.argsort(np.concatenate([*groups.values()]))]


def chosen_lags_note(orders: Floats, criterion: LagCriterion) -> str:
    """For the orders of one real panel."""
    if not np.ptp(orders):
        return f"{criterion.upper()} chose order {orders.max():.0f} for the lags of every unit."
    return f"{criterion.upper()} chose {orders.mean():.2f} lags on average."
