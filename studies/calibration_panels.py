"""The panels of the calibration study: from known processes, and placebos from real data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import mcframe
from mcframe.design.cells.grid_cells import Cell
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.random.streams import block_size
from mcframe.dgp.simulation.block import Simulation
from mcframe.fingerprint import digest
from mcframe.panel import Floats, Panel

FOLDER = Path(__file__).parent
DESIGNS = ("walks", "kinds", "held-out")
SEED = 1


@dataclass(frozen=True)
class KnownProcess:
    """One cell of a design. `source` is that design's name."""

    source: str
    cell: Cell

    @property
    def facts(self) -> dict[str, Any]:
        keys = ("process", "group", "N", "T", "regressors", "trend")
        return {"source": self.source} | {key: self.cell.values[key] for key in keys}

    @property
    def key(self) -> str:
        return digest(self.cell.process.identity(), repr(self.cell.values))

    @property
    def root(self) -> float:
        return float(str(self.cell.values["rho"]))

    def under_null(self) -> "KnownProcess":
        chosen = {"process": self.cell.values["process"], "rho": 1}
        design = mcframe.load_design(FOLDER / f"calibration-{self.source}.yaml", set=chosen)
        return replace(self, cell=design.cells[0])

    def blocks(self, first: int, stop: int, seed: int = SEED) -> Iterator[Panel]:
        process = self.cell.process
        x = ["x"] if self.cell.values["regressors"] else []
        size = block_size(process.units, process.periods)
        names = tuple(map(str, range(process.units)))
        for block in range(first // size, -(-stop // size)):
            draws = BlockDraws(seed, process.units, process.periods, block)
            wanted = slice(max(first - block * size, 0), stop - block * size)
            yield replace(Simulation(process, draws).panel("y", x).take(wanted), unit_names=names)

    def panels(self, first: int, stop: int) -> Iterator[Panel]:
        for block in self.blocks(first, stop):
            yield from (block.take(slice(r, r + 1)) for r in range(block.replications))


@dataclass(frozen=True)
class Placebo:
    """y and x have nothing to do with each other: each is a random choice of units and periods
    from another data set. Without a real y, y is a random walk. The arrays are (series, period,
    unit)."""

    name: str
    y: Floats | None
    x: Floats
    trend: str
    units: int = 15
    periods: int = 29
    ragged: bool = False

    @property
    def facts(self) -> dict[str, Any]:
        shape = {"N": self.units, "T": self.periods, "regressors": len(self.x), "trend": self.trend}
        return {"source": "real", "process": self.name, "group": "placebos", **shape}

    @property
    def key(self) -> str:
        return digest(self.facts, self.ragged, self.x.sum(), self.y is None or self.y.sum())

    def _part(self, values: Floats, generator: np.random.Generator) -> Floats:
        first = generator.integers(values.shape[1] - self.periods + 1)
        window = values[:, first : first + self.periods, generator.permutation(values.shape[2])]
        # `advise` refuses a constant series, such as a pegged exchange rate.
        varies = (np.ptp(window, axis=1) > 0).all(axis=0)
        return window[:, :, varies][:, :, : self.units]

    def panels(self, first: int, stop: int) -> Iterator[Panel]:
        names = tuple(map(str, range(self.units)))
        for index in range(first, stop):
            generator = np.random.default_rng([SEED, index])
            x = self._part(self.x, generator)
            if self.y is None:
                y = generator.standard_normal((1, self.periods, self.units)).cumsum(axis=1)
            else:
                y = self._part(self.y, generator)
            values = np.concatenate([y, x])
            spans = None
            if self.ragged:
                starts = 4 * (np.arange(self.units) % 3)
                spans = np.c_[starts, np.full(self.units, self.periods)]
                values[:, np.arange(self.periods)[:, None] < starts] = np.nan
            yield Panel(values[0, :, None], values[1:, :, None], spans, names)


def known_processes() -> list[KnownProcess]:
    return [
        KnownProcess(source, cell)
        for source in DESIGNS
        for cell in mcframe.load_design(FOLDER / f"calibration-{source}.yaml").cells
    ]


def _read(path: Path, *variables: str) -> Floats:
    """The file's first two columns are the unit and the period."""
    frame = pd.read_csv(path)
    unit, time = frame.columns[:2]
    return np.array([frame.pivot(index=time, columns=unit, values=name) for name in variables])


def placebos(folder: Path) -> list[Placebo]:
    """docs/architecture.md says where the files come from."""
    health, income = _read(folder / "xtwestdata.csv", "loghex", "loggdp")[:, None]
    prices, state_income = _read(folder / "house_prices.csv", "lp", "li")[:, None]
    education = _read(folder / "us_states_highered.csv", "lny1", "lnx1", "lnx2", "lnx3")
    rates = _read(folder / "pedroni_ppp.csv", "logexrate")
    with_square = np.concatenate([income, income**2])
    return [
        Placebo("a walk on income and its square", None, with_square, "ct"),
        Placebo("a walk on three state series unbalanced", None, education[1:], "c", ragged=True),
        Placebo("exchange rates on income and its square", rates, with_square, "ct"),
        Placebo("health spending on state income", health, state_income, "c"),
        Placebo("house prices on OECD income", prices, income, "ct"),
        Placebo(
            "education spending on OECD income unbalanced", education[:1], income, "ct", ragged=True
        ),
    ]
