"""Time a command or a call, beside the cost of a random number at the same moment."""

import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import psutil

MCFRAME = [sys.executable, "-m", "mcframe"]
SAMPLE_DRAWS, SAMPLE_PAUSE = 200_000, 0.1


@dataclass
class Usage:
    """`cpu` covers every process of the command, and `megabytes` is the peak of the largest."""

    wall: float
    cpu: float
    megabytes: float
    worker_megabytes: float
    seconds_per_draw: float
    errors: str

    def floors(self, draws: float) -> float:
        return self.cpu / (draws * self.seconds_per_draw)


@contextmanager
def _repeating(action: Callable[[], None]) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        action()
        while not stop.wait(SAMPLE_PAUSE):
            action()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def command(*arguments: object, **options: Any) -> Usage:
    """A shared machine's speed drifts, so the floor is sampled all through the command."""
    generator, out = np.random.Generator(np.random.PCG64(1)), np.zeros(SAMPLE_DRAWS)
    draws: list[float] = []
    peaks: dict[int, int] = {}
    helpers: dict[int, float] = {}

    def sample() -> None:
        generator.standard_normal(out=out[:20_000])  # Wakes the core, untimed.
        started = time.thread_time()
        generator.standard_normal(out=out)
        draws.append((time.thread_time() - started) / SAMPLE_DRAWS)
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            for member in (parent, *parent.children(recursive=True)):
                peaks[member.pid] = max(peaks.get(member.pid, 0), member.memory_info().rss)
                # joblib's resource trackers outlive their parent, so no wait() reports their time.
                if "resource_tracker" in " ".join(member.cmdline()):
                    helpers[member.pid] = sum(member.cpu_times()[:2])

    cpu, started = _children_cpu(), time.perf_counter()
    process = subprocess.Popen(
        [*MCFRAME, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )
    with _repeating(sample):
        errors = process.communicate()[1]
        wall = time.perf_counter() - started
    if process.returncode:
        raise RuntimeError(errors)
    cpu = _children_cpu() - cpu + sum(helpers.values())
    workers = [size for pid, size in peaks.items() if pid != process.pid]
    largest, worker = max(peaks.values(), default=0), max(workers, default=0)
    return Usage(wall, cpu, largest / 1e6, worker / 1e6, float(np.mean(draws)), errors)


def fresh_run(design: object, *arguments: object, **options: Any) -> Usage:
    """With an empty store."""
    with tempfile.TemporaryDirectory() as folder:
        return command("run", design, *arguments, "--out", folder, **options)


def cpu_seconds(call: Callable[[], Any], at_least: float = 0.0) -> float:
    """Per call, over as many calls as fill `at_least` seconds."""
    started, calls = time.process_time(), 0
    while not calls or time.process_time() - started < at_least:
        call()
        calls += 1
    return (time.process_time() - started) / calls
