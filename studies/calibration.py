"""The calibration study: draw panels from known processes, and calibrate each as `advise` does.

    python studies/calibration.py [--panels 500] [--draws 199] [--only NAME] [--out DIR]

The processes are in calibration.yaml. Each finished process is kept in the folder, under a key of
the code and the settings, so that an interrupted study carries on.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import mcframe
from mcframe.calibration.candidates import choose_tests
from mcframe.calibration.experiment import CalibrationSettings, run_calibration
from mcframe.design.cells.grid_cells import Cell
from mcframe.dgp.random.standard_draws import BlockDraws
from mcframe.dgp.random.streams import block_size
from mcframe.dgp.simulation.block import Simulation
from mcframe.fingerprint import digest, source_digest
from mcframe.methods.base import LEVEL
from mcframe.panel import Panel
from mcframe.report.files import write_file
from mcframe.report.render.formats import as_csv, format_number, render_tables
from mcframe.report.render.table import Table, simple_table
from mcframe.simulated_pvalues import rejects

DESIGN = Path(__file__).with_suffix(".yaml")
JOINT, PANELS_AT_ONCE = "joint", 25
# The null panels behind true size-adjusted power, and the panels whose power is also estimated.
NULL_PANELS, ESTIMATING_PANELS = 5000, 100
NULL_GROUPS = {
    "plain": "Independent, factor and drifting processes",
    "harsher": "Harsher processes",
    "beyond": "Processes of a form that the fit lacks",
}

Record = dict[str, Any]


def _blocks(cell: Cell, seed: int, first: int, stop: int) -> Iterator[Panel]:
    process = cell.process
    x = ["x"] if cell.values["regressors"] else []
    size = block_size(process.units, process.periods)
    names = tuple(map(str, range(process.units)))
    for block in range(first // size, -(-stop // size)):
        simulation = Simulation(process, BlockDraws(seed, process.units, process.periods, block))
        wanted = slice(max(first - block * size, 0), stop - block * size)
        yield replace(simulation.panel("y", x).take(wanted), unit_names=names)


def _panels(cell: Cell, seed: int, first: int, stop: int) -> Iterator[Panel]:
    for block in _blocks(cell, seed, first, stop):
        yield from (block.take(slice(r, r + 1)) for r in range(block.replications))


def _calibrate(cell: Cell, seed: int, first: int, stop: int, draws: int) -> list[Record]:
    records = []
    trend = str(cell.values["trend"])
    rho = float(str(cell.values["rho"]))
    for index, panel in enumerate(_panels(cell, seed, first, stop), first):
        # Each panel gets draws of its own, which are also apart from those that made the panels.
        own_seed = 1000 + index
        half_lives = (np.log(0.5) / np.log(rho),) if rho < 1 and index < ESTIMATING_PANELS else ()
        chosen = choose_tests(panel, None, {}, trend, own_seed)
        experiment = CalibrationSettings(
            trend == "ct", draws, own_seed, LEVEL, half_lives, workers=1
        )
        found = run_calibration(panel, chosen.methods, chosen.outcomes, experiment).calibration
        for test in found.tests:
            records.append(
                {
                    "statistic": test.statistic.full_name,
                    "score": test.value * (1 if test.statistic.tail == "left" else -1),
                    "pvalue": test.pvalue,
                    "calibrated_pvalue": test.calibrated_pvalue,
                    "size": test.size,
                    "power": next(iter(test.power), np.nan),
                }
            )
        power = next(iter(found.joint_power), np.nan)
        records.append(
            {"statistic": JOINT, "calibrated_pvalue": found.joint_pvalue, "power": power}
        )
    return records


def _critical_values(name: str, seed: int) -> dict[str, float]:
    """Of the process itself, with the null imposed; signed so that low rejects."""
    cell = mcframe.load_design(DESIGN, set={"process": name, "rho": 1}).cells[0]
    methods = choose_tests(
        next(_panels(cell, seed, 0, 1)), None, {}, str(cell.values["trend"]), seed
    ).methods
    scores: dict[str, list[float]] = {}
    for block in _blocks(cell, seed + 1, 0, NULL_PANELS):
        for label, method in methods.items():
            found = method.compute(block).statistics
            for statistic in (s for s in method.statistics(block.shape) if s.tail):
                values = found[statistic.name].value * (1 if statistic.tail == "left" else -1)
                scores.setdefault(f"{label}.{statistic.name}", []).extend(values)
    return {name: float(np.nanquantile(values, LEVEL)) for name, values in scores.items()}


def _rates(cell: Cell, seed: int, panels: int, draws: int, pool: Parallel) -> list[Record]:
    values, starts = cell.values, range(0, panels, PANELS_AT_ONCE)
    parts = pool(
        delayed(_calibrate)(cell, seed, first, min(first + PANELS_AT_ONCE, panels), draws)
        for first in starts
    )
    frame = pd.DataFrame([record for part in parts for record in part])
    critical = _critical_values(str(values["process"]), seed) if values["group"] == "power" else {}
    rates = []
    for statistic, own in frame.groupby("statistic", sort=False):
        usual, after = own["pvalue"].dropna(), own["calibrated_pvalue"].dropna()
        rate = float(rejects(after, LEVEL).mean())
        rates.append(
            {
                **{
                    key: values[key]
                    for key in ("process", "group", "N", "T", "regressors", "trend")
                },
                "statistic": statistic,
                "panels": len(after),
                "usual": float((usual < LEVEL).mean()),
                "calibrated": rate,
                "se": (rate * (1 - rate) / len(after)) ** 0.5,
                "estimated_size": float(own["size"].mean()),
                "estimated_size_sd": float(own["size"].std()),
                "size_adjusted": float((own["score"] < critical[statistic]).mean())
                if statistic in critical
                else np.nan,
                "estimated_power": float(own["power"].mean()),
            }
        )
    return rates


def _percent(share: float) -> str:
    return format_number(100 * share, 1)


def _range(shares: "pd.Series[float]") -> str:
    return f"{format_number(100 * shares.min(), 0)}-{format_number(100 * shares.max(), 0)}"


def _processes(rates: pd.DataFrame, group: str) -> Iterator[tuple[list[str], pd.DataFrame, Any]]:
    """Each process's first columns, its single statistics, and its joint test."""
    for name, own in rates[rates["group"] == group].groupby("process", sort=False):
        first, single = own.iloc[0], own[own["statistic"] != JOINT]
        shape = ", ".join(str(first[key]) for key in ("N", "T", "regressors", "trend"))
        yield [str(name), shape, str(len(single))], single, own[own["statistic"] == JOINT].iloc[0]


def tables(rates: pd.DataFrame, panels: int, draws: int) -> list[Table]:
    stubs = ["process", "N, T, K, trend", "statistics"]
    found = [
        simple_table(
            f"{title}: rejections of a true null at 5%, in percent",
            [*stubs, "usual", "calibrated", "mean", "joint", "highest", "sd of estimated size"],
            [
                [
                    *head, _range(own["usual"]),
                    f"{_percent(own['calibrated'].min())}-{_percent(own['calibrated'].max())}",
                    _percent(own["calibrated"].mean()), _percent(joint["calibrated"]),
                    own["statistic"][own["calibrated"].idxmax()], _range(own["estimated_size_sd"]),
                ]
                for head, own, joint in _processes(rates, group)
            ],
            stubs=2,
        )
        for group, title in NULL_GROUPS.items()
    ]  # fmt: skip
    rows = []
    for head, own, joint in _processes(rates, "power"):
        true, after, estimated = (
            own[c].mean() for c in ("size_adjusted", "calibrated", "estimated_power")
        )
        shares = true, after, after / true, estimated, joint["calibrated"], joint["estimated_power"]
        rows.append([*head, *map(_percent, shares)])
    heads = ["size-adjusted", "calibrated", "ratio", "estimated", "joint", "joint, estimated"]
    error = _percent((LEVEL * (1 - LEVEL) / panels) ** 0.5)
    notes = [
        f"{panels} panels of each process, each calibrated with {draws} draws and the methods' "
        f"default options. A rate of 5% has a standard error of {error} points.",
        f"Size-adjusted power takes its critical values from {NULL_PANELS:,} null panels of the "
        f"true process. Estimated power is what advise reports at the true half-life, averaged "
        f"over the first {min(panels, ESTIMATING_PANELS)} panels. rates.csv has every statistic.",
    ]
    title = "Power at 5%, in percent, averaged over the statistics"
    found.append(simple_table(title, [*stubs, *heads], rows, 2, notes))
    return [table for table in found if len(table.lines) > 1 or table.notes]


def main() -> None:
    parser = argparse.ArgumentParser(description="The calibration study.")
    parser.add_argument("--panels", type=int, default=500)
    parser.add_argument("--draws", type=int, default=199)
    parser.add_argument("--only", action="append", metavar="NAME", help="one process")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, help="by default, in results/")
    given = parser.parse_args()
    design = mcframe.load_design(DESIGN, set={"process": given.only} if given.only else None)
    whole = not given.only and (given.panels, given.draws) == (500, 199)
    out = given.out or Path(
        "results", "studies-calibration" if whole else "studies-calibration@part"
    )
    code = digest(source_digest("."), Path(__file__).read_text("utf-8"), given.panels, given.draws)
    parts = []
    with Parallel(given.jobs) as pool:
        for count, cell in enumerate(design.cells, 1):
            key = digest(code, cell.process.identity(), repr(cell.values), design.seed)
            path = out / "parts" / f"{key[:16]}.csv"
            if not path.exists():
                write_file(path, as_csv(_rates(cell, design.seed, given.panels, given.draws, pool)))
            parts.append(pd.read_csv(path))
            print(f"{count} of {len(design.cells)}: {cell.values['process']}", file=sys.stderr)
    rates = pd.concat(parts, ignore_index=True)
    report = tables(rates, given.panels, given.draws)
    write_file(out / "rates.csv", as_csv(rates.to_dict("records")))
    write_file(out / "table.md", render_tables(report, "markdown"))
    print(render_tables(report, "text"), end="")


if __name__ == "__main__":
    main()
