"""The data's equilibrium errors, and those of a few panels from the fitted process, to look at."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from mcframe.calibration.design import FittedDesign
from mcframe.calibration.fit.regressions import UnitRegressions
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.simulation.block import Simulation
from mcframe.panel import Floats, Panel

SIMULATED_PANELS = 5


class ErrorExamples(NamedTuple):
    """Residuals as (period, unit), and NaN outside a unit's span. Every panel has the data's scale:
    each unit is divided by the standard deviation of the changes of its real residuals.
    `alternatives` are by half-life."""

    data: Floats
    null: list[Floats]
    alternatives: dict[float, Floats]


def _draws_of_y(fitted: FittedDesign, cell: int) -> Iterator[Floats]:
    process = fitted.design.cells[cell].process.only(["y"])
    for block in count():
        draws = BlockDraws(fitted.design.seed, process.units, process.periods, block)
        yield from Simulation(process, draws).sample("y")[0].swapaxes(0, 1)


def error_examples(
    panel: Panel, trend: bool, fitted: FittedDesign, half_lives: tuple[float, ...]
) -> ErrorExamples:
    """`fitted` keeps the regressors. The first draws are shown, so that none is picked."""
    regressions = UnitRegressions(panel, trend)
    absent = np.where(regressions.spans.has_level, 0, np.nan)

    def errors(y: Floats) -> Floats:
        return regressions.residuals(np.nan_to_num(y)[None])[0] + absent

    data = errors(panel.y[:, 0])
    scales = np.nanstd(np.diff(data, axis=0), axis=0)
    cells = {life: cell for cell, life in enumerate(half_lives, 1)}
    shown = {life: cells[life] for life in (*half_lives[:1], *half_lives[-1:])}
    null = islice(_draws_of_y(fitted, 0), SIMULATED_PANELS - len(shown))
    # A later draw than the null's, since the cells share their shocks and would look alike.
    later = {
        life: next(islice(_draws_of_y(fitted, cell), SIMULATED_PANELS + cell, None))
        for life, cell in shown.items()
    }
    return ErrorExamples(
        data / scales,
        [errors(y) / scales for y in null],
        {life: errors(y) / scales for life, y in later.items()},
    )
