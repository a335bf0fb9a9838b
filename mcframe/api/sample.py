"""One replication of a design's first cell: as a DataFrame, and as a picture."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mcframe.design.build import Design, refuse_overrides
from mcframe.design.draft import read_draft
from mcframe.design.file.keys import MAX_REPLICATIONS
from mcframe.design.grid.parameters import table_label, to_builtin
from mcframe.dgp.process import Process
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.random.streams import block_size
from mcframe.dgp.simulation.block import Simulation
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.expressions.functions import apply_function, check_call, numeric_parameter
from mcframe.expressions.name_lists import Names, as_names
from mcframe.expressions.syntax import Call, Name, Node, Number, parse_expression
from mcframe.panel import Floats
from mcframe.report.simulation.notes import describe_options

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

DEFAULT_UNITS = 3
MOST_UNITS = 6
MOST_SHOWN = 8


def _suffixes(process: Process, name: str) -> list[str]:
    """The endings of a variable's columns: as in x1, x2, or with two further indexes A1_1."""
    axes = [axis for axis in process.variables[name].axes if axis not in ("i", "t")]
    if axes and set(axes) <= {"j", "k"}:
        return [str(number) for number in range(1, process.columns(name) + 1)]
    ranges = (map(str, range(1, process.sizes[axis] + 1)) for axis in axes)
    return ["_".join(numbers) for numbers in itertools.product(*ranges)]


class _SimulatedPanel:
    """One simulated panel. `columns` and `observed` are (T, N), and `columns_of` has the names of
    each variable's columns."""

    def __init__(
        self,
        design: str | Path | Design,
        replication: int,
        seed: int | None,
        settings: Mapping[str, Any] | None,
        reading: str | None,
    ) -> None:
        if isinstance(design, Design):
            refuse_overrides(seed, settings, reading)
            plan = design.plan
            seed = plan.seed
            process = design.cells[0].process
            self.values = design.cells[0].values
            self.name = plan.name
            self.document = plan.document
            self.keys = [*plan.keys, *plan.overrides.get("set", ())]
        else:
            # The methods are not built, so no plug-in is needed.
            draft = read_draft(design, None, seed, settings, reading)
            grid = draft.grid_without_methods()
            seed = draft.keys.seed
            self.values = grid.values(grid.points()[0])
            process = draft.process(self.values)
            self.name = draft.name
            self.document = draft.as_written
            self.keys = [*grid.keys, *draft.settings]
        self._simulate(process, seed, to_builtin(replication))

    def _simulate(self, process: Process, seed: int, replication: Any) -> None:
        if not 1 <= replication <= MAX_REPLICATIONS or replication % 1:
            raise InputError(
                f"replications count from 1 to {MAX_REPLICATIONS:,}, so there is no {replication}"
            )
        units, periods = process.units, process.periods
        block, position = divmod(int(replication) - 1, block_size(units, periods))
        simulation = Simulation(process, BlockDraws(seed, units, periods, block))
        time, unit = np.indices((periods, units)) + 1
        self.observed = simulation.observed()[:, 0]
        self.columns: dict[str, Any] = {"unit": unit, "time": time}
        self.columns_of: dict[str, list[str]] = {}
        for name in process.variables:
            if "@" in name:
                continue  # An internal name, such as that of a starting value.
            series = zip(_suffixes(process, name), simulation.sample(name), strict=True)
            for suffix, values in series:
                column = name + suffix
                while column in self.columns or (column != name and column in process.variables):
                    column += "_"
                self.columns[column] = values[:, position]
                self.columns_of.setdefault(name, []).append(column)

    def tested_columns(self) -> list[str]:
        """The columns of y and its regressors, as the first method takes them."""
        first = next(iter((self.document.get("methods") or {}).values()), None)
        wiring = first if isinstance(first, dict) else {}
        given = [wiring["series"]] if "series" in wiring else [wiring.get(n, n) for n in "yx"]
        names = [str(n) for part in given for n in (part if isinstance(part, list) else [part])]
        columns = [column for name in names for column in self.columns_of.get(name, ())]
        if not columns:
            raise InputError(f"the dgp defines none of the tested variables: {', '.join(names)}")
        return columns

    def series(self, text: str) -> list[Floats]:
        """Each column of a variable, or the values of an expression."""
        if text in self.columns_of:
            return [self.columns[column] for column in self.columns_of[text]]
        try:
            with np.errstate(all="ignore"):
                return [
                    np.broadcast_to(self._evaluate(parse_expression(text)), self.observed.shape)
                ]
        except InputError as error:
            raise InputError(f"cannot show '{text:.60}': {error.cause}") from None

    def _evaluate(self, node: Node) -> Any:
        if isinstance(node, Number):
            return np.float64(node.value)
        if isinstance(node, Call):
            check_call(node)
            return apply_function(node.function, [self._evaluate(part) for part in node.arguments])
        if not isinstance(node, Name):
            raise InputError(f"write {node.name} without an index, as `sample` names its columns")
        column, *more = self.columns_of.get(node.name, [node.name])
        if more:
            raise InputError(f"{node.name} has several columns: name one, such as {column}")
        if column in self.columns:
            return self.columns[column].astype(float)
        return np.float64(numeric_parameter(node.name, self.values, list(self.columns)))


@stop_on_signals()
def sample(
    design: str | Path | Design,
    *,
    replication: int = 1,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    reading: str | None = None,
) -> "pd.DataFrame":
    """Simulate one panel from a design.

    The panel is one replication of the design's first cell, exactly as a run sees it.

    Parameters
    ----------
    design : str, Path or Design
        The name of a bundled design, the path of a YAML file, or a `mcframe.Design`.
    replication : int, default 1
        The number of the replication, counted from 1.
    seed : int, optional
        The seed of all random streams. The default is the design's own.
    set : dict, optional
        New values for grid axes or parameters, such as `{"N": 10}`. Use it to choose the cell.
    reading : str, optional
        One of the design's readings (named variants), such as `"as-written"`. See
        docs/design-format.md#extending-and-readings.

    Returns
    -------
    DataFrame
        One row for each unit and period, with `unit`, `time` and every variable of the design.

    Raises
    ------
    InputError
        If the design or an argument is wrong.

    Examples
    --------
    >>> import mcframe
    >>> panel = mcframe.sample("examples-share", set={"share": 1, "N": 5, "T": 60})
    >>> panel[["unit", "time", "y", "x"]].head(2).round(3)
       unit  time      y      x
    0     1     1  1.047  0.161
    1     1     2  2.318  1.167
    """
    import pandas as pd

    drawn = _SimulatedPanel(design, replication, seed, set, reading)
    return pd.DataFrame({name: own.T[drawn.observed.T] for name, own in drawn.columns.items()})


def _units_to_plot(given: Any, count: int) -> list[int]:
    if given is None:
        return list(range(1, min(DEFAULT_UNITS, count) + 1))
    units = [to_builtin(unit) for unit in given] if np.ndim(given) == 1 else []
    if not 1 <= len(units) <= MOST_UNITS:
        raise InputError(f"units is a list of 1 to {MOST_UNITS} units' numbers, such as [1, 2]")
    for unit in units:
        if type(unit) is not int or not 1 <= unit <= count:
            raise InputError(f"the units count from 1 to {count}, so there is no {unit!r:.60}")
    return units


@stop_on_signals()
def plot_sample(
    design: str | Path | Design,
    *,
    show: Names | None = None,
    units: Sequence[int] | None = None,
    size: tuple[float, float] | None = None,
    replication: int = 1,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    reading: str | None = None,
) -> "Figure":
    """Draw the paths of one simulated panel.

    The panel is the one that `mcframe.sample` returns. For a few units, the plot shows y, x and
    the residual from regressing y on x. See docs/plots.md#sample-paths.

    Parameters
    ----------
    design : str, Path or Design
        The name of a bundled design, the path of a YAML file, or a `mcframe.Design`.
    show : str or list of str, optional
        Up to eight further variables, or expressions such as `"y - beta * x"`.
    units : list of int, optional
        Up to six units, counted from 1. The default is the first three.
    size : tuple of float, optional
        The width and the height of the whole picture, in inches.
    replication : int, default 1
        The number of the replication, counted from 1.
    seed : int, optional
        The seed of all random streams. The default is the design's own.
    set : dict, optional
        New values for grid axes or parameters, such as `{"N": 10}`. Use it to choose the cell.
    reading : str, optional
        One of the design's readings (named variants), such as `"as-written"`. See
        docs/design-format.md#extending-and-readings.

    Returns
    -------
    matplotlib.figure.Figure
        The plot, with a column for each unit.

    Raises
    ------
    InputError
        If the design or an argument is wrong.

    Examples
    --------
    >>> import mcframe
    >>> figure = mcframe.plot_sample("examples-share", show="z", units=[1, 2])
    >>> len(figure.axes)  # Three rows for each of two units
    6
    """
    from mcframe.report.plots.canvas import parse_plot_size
    from mcframe.report.plots.sample_paths import UnitPaths, paths_plot

    size = parse_plot_size(size)
    texts = as_names(show, "show") or []
    if len(texts) > MOST_SHOWN:
        raise InputError(f"a picture shows at most {MOST_SHOWN} further variables")
    drawn = _SimulatedPanel(design, replication, seed, set, reading)
    periods, count = drawn.observed.shape
    tested = drawn.tested_columns()
    further = {text: drawn.series(text) for text in texts}
    paths = []
    for unit in _units_to_plot(units, count):
        seen = drawn.observed[:, unit - 1], unit - 1
        own = {name: drawn.columns[name][seen] for name in tested}
        more = {text: [values[seen] for values in series] for text, series in further.items()}
        paths.append(UnitPaths(unit, drawn.columns["time"][seen], own, more))
    cell = describe_options(
        {key: table_label(drawn.values[key]) for key in drawn.keys if key in drawn.values}
    )
    title = f"{drawn.name}, replication {int(replication)}"
    if cell:
        title += f": {cell}"
    return paths_plot(title, paths, periods, size)
