"""Panels rebuilt under no cointegration, by resampling dates that all units share."""

from collections.abc import Iterator

import numpy as np

from mcframe.errors import InputError
from mcframe.kernels import autoregress, change, combination, level
from mcframe.methods.base import Streams
from mcframe.methods.shared.error_correction import (
    Criterion,
    EcmSpecification,
    ErrorCorrection,
    UnitOrders,
    is_regressor_change,
)
from mcframe.panel import Ints, Panel
from mcframe.wording import join_with_and

FEWEST_COMMON_DATES = 10
MOST_NAMED = 20


def _advice_on_overlap(panel: Panel, firsts: Ints, stops: Ints) -> str:
    """Which units to leave out, given the dates of each one's residuals. It keeps the most."""
    starts = np.unique(firsts)
    covering = [(firsts <= start) & (stops >= start + FEWEST_COMMON_DATES) for start in starts]
    if not (stops - firsts >= FEWEST_COMMON_DATES).any():
        return "No unit has that many: use fewer lags and leads, or no bootstrap"
    remaining = max(covering, key=np.count_nonzero)
    names = panel.unit_names or [str(unit + 1) for unit in range(len(remaining))]
    left_out = join_with_and([names[unit] for unit in np.flatnonzero(~remaining)], MOST_NAMED)
    dates = stops[remaining].min() - firsts[remaining].max()
    return (
        f"Leave out the units that overlap least with the others: {left_out}. That keeps "
        f"{np.count_nonzero(remaining):,}, with {dates} such dates"
    )


class NullModel:
    """Each unit's regression in differences. A date brings all units' residuals and changes in
    x together, which keeps the dependence between units. Its lags and leads are the
    `fixed_orders`, or else chosen on this regression."""

    def __init__(
        self,
        panel: Panel,
        spec: EcmSpecification,
        criterion: Criterion,
        fixed_orders: UnitOrders | None = None,
    ) -> None:
        self.panel, self.spec = panel, spec
        periods, replications, count = panel.y.shape
        self.terms = spec.terms(spec.lags[1], spec.leads[1])[:-1]
        self.coefficients = np.empty((len(self.terms), replications, count))
        # The residual and then the change in each regressor, in calendar time.
        self.shocks = np.zeros((1 + spec.regressors, periods, replications, count))
        firsts, stops = np.empty((2, replications, count), np.int64)
        for units, start, part in panel.balanced_parts():
            model = ErrorCorrection(*part.series(), spec)
            lags, leads = model.orders(criterion, fixed_orders, units)
            fit = model.fit(lags, leads)
            end = start + len(part.y)
            residuals = combination(
                model.y, model.x, *model.remainder(fit, keep_regressor_changes=False)
            )
            self.coefficients[:, :, units] = fit.coefficients.reshape(-1, *part.y.shape[1:])
            self.shocks[0][start:end, :, units] = residuals.reshape(part.y.shape)
            self.shocks[1:, start + 1 : end, :, units] = np.diff(part.x, axis=1)
            firsts[:, units] = start + lags.reshape(replications, -1) + 1
            stops[:, units] = end - leads.reshape(replications, -1)
        self.first, self.stop = firsts.max(axis=1), stops.min(axis=1)
        worst = (self.stop - self.first).argmin()
        common = int(self.stop[worst] - self.first[worst])
        if common < FEWEST_COMMON_DATES and not panel.balanced:
            raise InputError(
                f"the bootstrap resamples the dates at which every unit has a residual, and "
                f"there are {max(common, 0)}: it needs {FEWEST_COMMON_DATES}. "
                + _advice_on_overlap(panel, firsts[worst], stops[worst])
            )
        for r in range(replications):
            pool = self.shocks[:, self.first[r] : self.stop[r], r]
            pool -= pool.mean(axis=1, keepdims=True)

    def batches(self, streams: Streams, draws: int, size: int) -> Iterator[tuple[int, Ints, Ints]]:
        """All draws of all panels, `size` at a time: the position of the first, the panel that
        each comes from, and their dates with shape (periods, draws)."""
        length = len(self.panel.y) + self.spec.lags[1] + self.spec.leads[1]
        sources: list[int] = []
        dates: list[Ints] = []
        last = self.panel.replications - 1
        done = 0
        for r in range(last + 1):
            uniforms = streams(r).random((draws, length))
            drawn = self.first[r] + (uniforms * (self.stop[r] - self.first[r])).astype(np.int64)
            sources += [r] * draws
            dates += list(drawn)
            while len(sources) >= size or (r == last and sources):
                yield done, np.array(sources[:size]), np.array(dates[:size]).T
                done += size
                sources, dates = sources[size:], dates[size:]

    def rebuild(self, sources: Ints, dates: Ints) -> Panel:
        periods, replications, count = self.panel.y.shape
        lags = self.spec.lags[1]
        rows = self.shocks.reshape(len(self.shocks), -1, count)
        drawn = rows.take(dates * replications + sources, axis=1).reshape(len(rows), len(dates), -1)
        weight = dict(
            zip(self.terms, self.coefficients[:, sources].reshape(len(self.terms), -1), strict=True)
        )
        # Differences of x are what was drawn, so here they are the variables' levels.
        changes_in_x = [term for term in self.terms if is_regressor_change(term)]
        errors = combination(
            drawn[0],
            drawn[1:],
            [level(0), *(term.as_level() for term in changes_in_x)],
            [1.0, *(weight[term] for term in changes_in_x)],
        )
        y, x = errors[lags : lags + periods], drawn[1:, lags : lags + periods]
        own_lags = range(1, lags + 1)
        autoregress(y, own_lags, [weight[change(0, lag)] for lag in own_lags])
        for changes in (y, *x):
            autoregress(changes, [1], [1.0])
        shape = (periods, len(sources), count)
        y, x = y.reshape(shape), x.reshape(len(x), *shape)
        spans = self.panel.spans
        if spans is not None:
            for unit in np.flatnonzero(spans[:, 0]):
                # Like the others, a unit that joins late starts from zero.
                before = spans[unit, 0] - 1
                y[:, :, unit] -= y[before, :, unit].copy()
                x[:, :, :, unit] -= x[:, before : before + 1, :, unit].copy()
        return Panel(y, x, spans)
