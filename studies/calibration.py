"""The calibration study: take panels whose truth is known, and judge each as `advise` does.

    python studies/calibration.py [--data DIR] [--panels 500] [--only NAME] [--out DIR]

The processes are in calibration-*.yaml. The placebos need the real panels in the folder --data, or
MCFRAME_TEST_DATA. Each finished process is kept in the folder, under a key of the code and the
settings, so that an interrupted study carries on.
"""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from calibration_panels import SEED, KnownProcess, Placebo, known_processes, placebos
from calibration_tables import ESTIMATING_PANELS, JOINT, NULL_PANELS, tables
from joblib import Parallel, delayed

from mcframe.calibration.candidates import choose_tests
from mcframe.calibration.experiment import AppliedTests, CalibrationSettings, Calibrator
from mcframe.calibration.fit.process import NullKind
from mcframe.calibration.pvalues import Calibration
from mcframe.calibration.verdict import CURVED_TRENDS, CYCLES, SHARED_TREND, reach_verdict
from mcframe.fingerprint import digest, source_digest
from mcframe.methods.base import LEVEL
from mcframe.report.files import write_file
from mcframe.report.render.formats import as_csv, render_tables
from mcframe.simulated_pvalues import rejects

PANELS_AT_ONCE = 25
EXPLANATIONS = (CYCLES, CURVED_TRENDS, SHARED_TREND)

Record = dict[str, Any]
Source = KnownProcess | Placebo


def _calibration(
    calibrator: Calibrator, tests: AppliedTests, half_lives: list[float]
) -> Calibration:
    """With the decisions of `advise`. The second null can only raise a p-value, so it is left out
    where no statistic rejects under the first. That saves a third of the study's time."""
    if not half_lives and calibrator.can_redraw:
        first = calibrator.rank(tests, calibrator.simulate(NullKind.KEPT, tests.methods), {})
        if not any(rejects(test.calibrated_pvalue, LEVEL) for test in first.usable):
            return first
    return calibrator.calibrate(tests, half_lives).calibration


def _records(source: Source, first: int, stop: int, draws: int) -> list[Record]:
    records = []
    trend = source.facts["trend"]
    for index, panel in enumerate(source.panels(first, stop), first):
        half_lives = []
        estimates_power = source.facts["group"] == "power" and index < ESTIMATING_PANELS
        if isinstance(source, KnownProcess) and estimates_power:
            half_lives = [np.log(0.5) / np.log(source.root)]
        # Each panel gets draws of its own, which are also apart from those that made the panels.
        seed = 1000 + index
        tests = choose_tests(panel, None, {}, trend, seed).tests
        calibrator = Calibrator(panel, CalibrationSettings(trend == "ct", draws, seed, workers=1))
        found = _calibration(calibrator, tests, half_lives)
        verdict = reach_verdict(calibrator, tests, found)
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
        records.append(
            {
                "statistic": JOINT,
                "calibrated_pvalue": found.joint_pvalue,
                "power": next(iter(found.joint_power), np.nan),
                "verdict_rejected": float(verdict.name == "rejected"),
                **{name: float(name in verdict.not_ruled_out) for name in EXPLANATIONS},
            }
        )
    return records


def _critical_values(source: KnownProcess) -> dict[str, float]:
    """Of the process itself, with the null imposed; signed so that low rejects."""
    null = source.under_null()
    methods = choose_tests(next(null.panels(0, 1)), None, {}, source.facts["trend"], SEED).methods
    scores: dict[str, list[float]] = {}
    for block in null.blocks(0, NULL_PANELS, SEED + 1):
        for label, method in methods.items():
            found = method.compute(block).statistics
            for statistic in (s for s in method.statistics(block.shape) if s.tail):
                values = found[statistic.name].value * (1 if statistic.tail == "left" else -1)
                scores.setdefault(f"{label}.{statistic.name}", []).extend(values)
    return {name: float(np.nanquantile(values, LEVEL)) for name, values in scores.items()}


def _rates(source: Source, panels: int, draws: int, pool: Parallel) -> list[Record]:
    parts = pool(
        delayed(_records)(source, first, min(first + PANELS_AT_ONCE, panels), draws)
        for first in range(0, panels, PANELS_AT_ONCE)
    )
    frame = pd.DataFrame([record for part in parts for record in part])
    critical = {}
    if isinstance(source, KnownProcess) and source.facts["group"] == "power":
        critical = _critical_values(source)
    rates = []
    for statistic, own in frame.groupby("statistic", sort=False):
        usual, after = own["pvalue"].dropna(), own["calibrated_pvalue"].dropna()
        rate = float(rejects(after, LEVEL).mean())
        size_adjusted = np.nan
        if statistic in critical:
            size_adjusted = float((own["score"] < critical[statistic]).mean())
        rates.append(
            {
                **source.facts,
                "statistic": statistic,
                "panels": len(after),
                "usual": float((usual < LEVEL).mean()),
                "calibrated": rate,
                "se": (rate * (1 - rate) / len(after)) ** 0.5,
                "estimated_size": float(own["size"].mean()),
                "estimated_size_sd": float(own["size"].std()),
                "size_adjusted": size_adjusted,
                "estimated_power": float(own["power"].mean()),
                "verdict_rejected": float(own["verdict_rejected"].mean()),
                **{f"not_ruled_out_{name}": float(own[name].mean()) for name in EXPLANATIONS},
            }
        )
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description="The calibration study.")
    parser.add_argument("--data", default=os.environ.get("MCFRAME_TEST_DATA"), help="real panels")
    parser.add_argument("--panels", type=int, default=500)
    parser.add_argument("--draws", type=int, default=199)
    parser.add_argument("--only", action="append", metavar="NAME", help="one process")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, help="by default, in results/")
    given = parser.parse_args()
    sources: list[Source] = [*known_processes()]
    if given.data:
        sources += placebos(Path(given.data))
    else:
        print("The placebos are left out: --data names the real panels.", file=sys.stderr)
    if given.only:
        unknown = set(given.only) - {source.facts["process"] for source in sources}
        if unknown:
            parser.error(f"there is no process called {', '.join(sorted(unknown))}")
        sources = [source for source in sources if source.facts["process"] in given.only]
    whole = given.data and not given.only and (given.panels, given.draws) == (500, 199)
    out = given.out or Path("results", "studies-calibration" + ("" if whole else "@part"))
    scripts = [Path(__file__), Path(__file__).with_name("calibration_panels.py")]
    texts = [script.read_text("utf-8") for script in scripts]
    code = digest(source_digest("."), texts, given.panels, given.draws)
    parts = []
    with Parallel(given.jobs) as pool:
        for count, source in enumerate(sources, 1):
            path = out / "parts" / f"{digest(code, source.key)[:16]}.csv"
            if not path.exists():
                write_file(path, as_csv(_rates(source, given.panels, given.draws, pool)))
            parts.append(pd.read_csv(path))
            print(f"{count} of {len(sources)}: {source.facts['process']}", file=sys.stderr)
    rates = pd.concat(parts, ignore_index=True)
    report = tables(rates, given.panels, given.draws)
    write_file(out / "rates.csv", as_csv(rates.to_dict("records")))
    write_file(out / "table.md", render_tables(report, "markdown"))
    print(render_tables(report, "text"), end="")


if __name__ == "__main__":
    main()
