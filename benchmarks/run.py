"""`make bench`: every speed and memory target in one run. Name sections to run only those."""

import os
import platform
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from statistics import median

import numpy as np
from costs import PROCESSES, cost_ratio, method_alone, simulated_and_tested
from growth import SHAPES, cpu_of, write_design, write_panel
from measure import command, fresh_run
from reading import reading
from release import cpu_of_both, first_release

import mcframe
from mcframe.method_lookup import method_traits
from mcframe.methods.registry import BUNDLED

# What was measured, the result, its target, and whether the result must be at most the target.
Row = tuple[str, float, float | None, bool]
REPEATS = 5
FORMATS = ("text", "markdown", "latex", "html")
WARM_UP, SMALL, LARGE = 20, 1000, 10_000


def floor_draws(name: str) -> float:
    """One draw per shock, unit, period, replication and cell, as if cells shared none."""
    design = mcframe.load_design(name)
    per_replication = 0
    for cell in design.cells:
        process = cell.methods[0].process
        per_replication += sum(process.numbers(s.axes) for s in process.shocks if "t" in s.axes)
    return per_replication * design.replications


def table2() -> Iterator[Row]:
    name = "westerlund-table2"
    draws = floor_draws(name)
    pairs = [(fresh_run(name), fresh_run(name, "--jobs", 1)) for _ in range(REPEATS)]
    runs = [run for run, _ in pairs]
    yield (
        "Westerlund's Table 2, all cores: floors",
        median(r.floors(draws) for r in runs),
        2.6,
        True,
    )
    # Draws on an idle core are slow, and would flatter one worker: use its neighbour's floor.
    alone = median(one.cpu / (draws * both.seconds_per_draw) for both, one in pairs)
    yield "  with --jobs 1: floors", alone, 2.2, True
    yield "  all cores: seconds on the clock", median(r.wall for r in runs), None, True
    yield "  largest process: MB", max(r.megabytes for pair in pairs for r in pair), 500, True
    yield "  one normal draw: ns", median(1e9 * r.seconds_per_draw for r in runs), None, True


def table4() -> Iterator[Row]:
    run = fresh_run("kao-table4")
    yield "Kao's Table 4, all cores: floors", run.floors(floor_draws("kao-table4")), 1.8, True
    yield "  seconds on the clock", run.wall, None, True
    yield "  largest process, up to N = 300 and T = 100: MB", run.megabytes, 500, True


def tables() -> Iterator[Row]:
    names = [name for name in mcframe.list_designs()["name"] if re.match(r"\w+-table\d", name)]
    sur = [name for name in names if re.match("anderson-table[34]", name)]
    # These would take most of the time, so they get a quarter of their 10,000 replications.
    long = [name for name in names if re.match("kao-table[4-8]", name)]
    rest = [name for name in names if name not in sur + long]
    with first_release() as release:

        def cpu(part: list[str], *flags: object) -> np.ndarray:
            readings = ("reconstructed", "as-written")
            runs = [(name, "--reading", reading, *flags) for name in part for reading in readings]
            return np.array(cpu_of_both(release, runs))

        old_sur, new_sur = of_sur = cpu(sur)
        old, new = of_sur + cpu(rest) + 4 * cpu(long, "--reps", 2500)
    what = f"The {len(names)} tables in both readings: share of the first release's CPU time"
    yield what, new / old, 0.7, True
    yield "  CPU seconds", new, None, True
    yield "Anderson's SUR tables: times as fast as that release", old_sur / new_sur, 2, False


def rank() -> Iterator[Row]:
    with first_release() as release:
        old, new = cpu_of_both(release, [("anderson-rank", "--reps", 500)])
    yield "`anderson-rank`: times as fast as the first release", old / new, 4, False
    yield "  CPU seconds for 100 replications", new / 5, None, True


def advise() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        large = ("advise", write_panel(Path(folder), 100, "csv"), "--y", "y", "--x", "x")
        usage = command(*large, "--unit", "unit", "--time", "time")
    yield "`advise`, N = 100 and T = 100: seconds", usage.wall, 120, True
    yield "  largest process: MB", usage.megabytes, 1000, True
    if path := health_panel():
        columns = ("--y", "loghex", "--x", "loggdp", "--unit", "ctr", "--time", "year")
        walls = [command("advise", path, *columns).wall for _ in range(3)]
        yield "`advise` on the OECD panel: seconds", median(walls), 10, True


def health_panel() -> Path | None:
    path = Path(os.environ.get("MCFRAME_TEST_DATA", "results/westerlund-table7"), "xtwestdata.dta")
    if path.is_file():
        return path
    print(f"Not measured, for want of {path}. See docs/performance.md.", file=sys.stderr)
    return None


def peer() -> Iterator[Row]:
    import peer as package

    theirs, ours = package.simulated_panels()
    yield "Tests per CPU second, against the package westerlund: times", theirs / ours, 5000, False
    yield "  ours, per panel: microseconds", 1e6 * ours, None, True
    path = health_panel()
    if path is None:
        return
    theirs, ours = package.health_bootstrap(path)
    yield "800 bootstrap draws on the OECD panel, against it: times", theirs / ours, 1000, False
    yield "  ours: milliseconds", 1e3 * ours, None, True


def workers() -> Iterator[Row]:
    trial = fresh_run("westerlund-table2", "--jobs", 1, "--reps", 4000)
    reps = 1000 * round(4 * 65 / trial.wall)
    # In this order, a steady drift in the machine's speed cancels.
    walls = [fresh_run("westerlund-table2", "--jobs", j, "--reps", reps).wall for j in (1, 2, 2, 1)]
    one, two = (walls[0] + walls[3]) / 2, (walls[1] + walls[2]) / 2
    yield "Two workers against one: times", one / two, 1.8, False
    yield "  the run with one worker: seconds", one, None, True


def start() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        again = ("run", "westerlund-table2", "--out", folder)
        command(*again)
        for what, arguments, target in (
            ("mcframe --help", ("--help",), 0.3),
            ("Table 2 printed again, by run", again, 1.5),
            ("Table 2 printed again, by report", ("report", folder), 1.5),
        ):
            yield (
                f"{what}: seconds",
                median(command(*arguments).wall for _ in range(REPEATS)),
                target,
                True,
            )
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
        cold, warm = (
            fresh_run("westerlund-table2", "--reps", 2, env=empty_cache) for _ in range(2)
        )
    if "Compiling" not in cold.errors or "Compiling" in warm.errors:
        raise RuntimeError("the kernels were not compiled exactly once, with a message")
    yield "Compiling the kernels of Table 2: seconds", cold.wall - warm.wall, 20, True


def scale() -> Iterator[Row]:
    def run(reps: int = 20_000, units: int = 20, periods: int = 100):
        sizes = ("--set", f"N={units}", "--set", f"T={periods}", "--set", "alpha=-0.01")
        return fresh_run("examples-power", "--reps", reps, "--jobs", 2, *sizes)

    # Start-up is taken off both sides, since it would flatter the ratio.
    start_up, base = run(reps=200).cpu, run()
    larger = {"replications": run(reps=200_000), "N": run(units=200), "T": run(periods=1000)}
    for what, usage in larger.items():
        ratio = (usage.cpu - start_up) / (base.cpu - start_up)
        yield f"Ten times the {what}: times the CPU time", ratio, 12, True
    growth = larger["replications"].worker_megabytes / base.worker_megabytes
    yield "Ten times the replications: times a worker's memory", growth, 1.1, True


def processes() -> Iterator[Row]:
    for name in ("feedback", "garch", "cholesky", "lagged-mean"):
        design = mcframe.load_design(PROCESSES / f"{name}.yaml")
        process = design.cells[0].process
        size = {"N": process.units, "T": process.periods}
        walks = mcframe.load_design(PROCESSES / "walks.yaml", set=size)
        ratio = cost_ratio(simulated_and_tested(design), simulated_and_tested(walks))
        yield f"{design.title}: times plain walks", ratio, 2, True


def methods() -> Iterator[Row]:
    yardstick = method_alone("pedroni")
    for name in BUNDLED:
        if name != "pedroni":
            # pmg iterates to the maximum of a likelihood, and so has no target.
            target = None if name == "pmg" else 5
            ratio = cost_ratio(method_alone(name), yardstick)
            yield f"`{name}`: times `pedroni`", ratio, target, True


def growth_of(cost: Callable[[int], dict[str, float]]) -> dict[str, float]:
    """Per piece of work, the large size's CPU time over that of the small one before and after."""
    cost(WARM_UP)
    before, large, after = cost(SMALL), cost(LARGE), cost(SMALL)
    return {work: 2 * large[work] / (before[work] + after[work]) for work in large}


def cells() -> Iterator[Row]:
    def cost(shape: str, count: int) -> dict[str, float]:
        with tempfile.TemporaryDirectory() as name:
            design, out = write_design(Path(name), shape, count), Path(name, "out")
            costs = {"run": cpu_of("run", design, "--jobs", 1, "--out", out)}
            for form in (*FORMATS, "csv"):
                costs[form] = cpu_of("report", out, "--se", "--format", form)
            costs["compare"] = cpu_of("compare", design, "--jobs", 1, "--out", Path(name, "other"))
            return costs

    for shape in SHAPES:
        ratios = growth_of(partial(cost, shape))
        yield f"Ten times the cells, {shape}: run, times the CPU time", ratios.pop("run"), 12, True
        yield "  compare, with its plots", ratios.pop("compare"), 12, True
        yield "  report, in the worst of five formats", max(ratios.values()), 12, True


def units() -> Iterator[Row]:
    # A sample of the methods, since these runs are slow.
    sample = ("westerlund", "pedroni", "kao", "kpss", "lsdv", "dependence")
    sample += ("ips", "harris-tzavalis", "bai-ng", "moon-perron")
    runs = [
        *((method, "csv", ()) for method in sample),
        *((method, "unbalanced", ()) for method in ("westerlund", "dependence")),
        *(("westerlund", "dta", ("--format", form)) for form in FORMATS),
        ("westerlund", "dta", ("--json",)),
        ("westerlund", "gaps", ("--drop-bad-units",)),
        ("westerlund", "xlsx", ()),
    ]
    with tempfile.TemporaryDirectory() as folder:
        file = cache(partial(write_panel, Path(folder)))

        def arguments(method: str, kind: str, flags: tuple[str, ...], count: int) -> list[object]:
            variables = ["--y", "y"]
            if method_traits(method).inputs != "series":
                variables += ["--x", "x"]
            columns = (*variables, "--unit", "unit", "--time", "time")
            return [
                "test",
                method,
                file(count, kind),
                *columns,
                "--per-unit",
                "--calibrate",
                0,
                *flags,
            ]

        def cost(run: tuple[str, str, tuple[str, ...]], count: int) -> dict[str, float]:
            return {"test": cpu_of(*arguments(*run, count))}

        for run in runs:
            method, kind, flags = run
            what = f"{method}, {kind}"
            if flags:
                what += ", " + " ".join(flags)
            ratio = growth_of(partial(cost, run))["test"]
            yield f"Ten times the units, {what}: times the CPU time", ratio, 12, True
        for run in (
            ("westerlund", "csv", ()),
            ("westerlund", "unbalanced", ()),
            ("dependence", "unbalanced", ()),
            ("moon-perron", "dta", ()),
        ):
            peak = command(*arguments(*run, LARGE)).megabytes
            yield f"N = 10,000 and T = 100, {run[0]}, {run[1]}: MB", peak, 1000, True


SECTIONS = {
    section.__name__: section
    for section in (
        table2,
        table4,
        tables,
        rank,
        advise,
        peer,
        workers,
        start,
        scale,
        processes,
        methods,
        reading,
        cells,
        units,
    )
}


def main(chosen: list[str]) -> None:
    if unknown := set(chosen) - set(SECTIONS):
        sys.exit(f"no section {', '.join(unknown)}: choose from {', '.join(SECTIONS)}")
    fresh_run("westerlund-table2", "--reps", 2, "--jobs", 2)  # Compiles the kernels.
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Measured | Target | Met |\n|:--|--:|--:|:--|")
    for name in chosen or SECTIONS:
        for what, result, target, at_most in SECTIONS[name]():
            shown = f"{result:,.0f}" if result >= 100 else f"{result:.2f}"
            if target is None:
                print(f"| {what} | {shown} | | |", flush=True)
                continue
            met = result <= target if at_most else result >= target
            print(
                f"| {what} | {shown} | {'≤' if at_most else '≥'} {target:,} | "
                f"{'yes' if met else 'NO'} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
