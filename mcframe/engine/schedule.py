"""What is still to be computed, cut into tasks. The cut affects speed alone, never a number."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from mcframe.design.build import Design
from mcframe.design.sections.methods import AppliedMethod
from mcframe.dgp.process import Process
from mcframe.dgp.random.streams import block_size
from mcframe.engine.tasks import Chunk, Job, Piece, Task, TaskResult, code_fingerprint
from mcframe.fingerprint import digest
from mcframe.plugins.plugin import Plugin
from mcframe.plugins.run_snapshots import PluginSnapshots

MAX_PIECES = 500
# The most methods that are run once beforehand, to compile their kernels.
MOST_TRIED = 20

Spans = list[tuple[int, int]]


def jobs_of(
    design: Design, snapshots: PluginSnapshots, generations: Mapping[str, int]
) -> list[dict[str, Job]]:
    """For each cell, its jobs by label. Labels, titles and the grid's order are not in a key."""

    def job(applied: AppliedMethod) -> Job:
        method = snapshots.of(applied.method)
        x = applied.x + applied.extra
        parts = [design.seed, applied.process.identity(), method.identity(), applied.y, x]
        generation = generations.get(method.name, 0)
        return Job(digest(code_fingerprint(), parts, generation), method, applied.y, x)

    return [
        {applied.label: job(applied) for applied in cell.everything_stored} for cell in design.cells
    ]


def wanted_by_key(jobs: Sequence[Mapping[str, Job]], targets: Sequence[int]) -> dict[str, int]:
    wanted: dict[str, int] = {}
    for cell_jobs, target in zip(jobs, targets, strict=True):
        for job in cell_jobs.values():
            wanted[job.key] = max(wanted.get(job.key, 0), target)
    return wanted


def missing_spans(stored: Spans, target: int) -> Spans:
    """The stretches of 0 to `target` that the sorted, stored stretches leave uncovered."""
    missing = []
    position = 0
    for first, stop in [*stored, (target, target)]:
        if position < min(first, target):
            missing.append((position, min(first, target)))
        position = max(position, stop)
    return missing


class Schedule:
    """Cells with the same N and T go block by block together, since they share their draws."""

    def __init__(
        self, design: Design, jobs: Sequence[Mapping[str, Job]], missing: Mapping[str, Spans]
    ) -> None:
        self.seed, self.missing = design.seed, missing
        groups: dict[tuple[int, int], list[tuple[Process, list[Job]]]] = {}
        unassigned = {key for key, spans in missing.items() if spans}
        for cell, cell_jobs in zip(design.cells, jobs, strict=True):
            # Two cells with the same process, such as a null used twice, are computed once.
            own = list(
                {job.key: job for job in cell_jobs.values() if job.key in unassigned}.values()
            )
            unassigned -= {job.key for job in own}
            if own:
                process = cell.process.only(name for job in own for name in (job.y, *job.x))
                groups.setdefault((process.units, process.periods), []).append((process, own))
        self.groups = list(groups.values())
        self.jobs = {job.key: (p, job) for group in self.groups for p, own in group for job in own}
        self._seconds_per_piece: dict[int, float] = {}

    def weight(self, key: str) -> int:
        """Roughly the cost of one replication of a job, in observations."""
        process, job = self.jobs[key]
        return process.units * process.periods * (1 + job.method.draws)

    @property
    def work(self) -> int:
        return sum(self.weight(k) * (b - a) for k in self.jobs for a, b in self.missing[k])

    def first_replications(self, chunk: Chunk, count: int) -> Task:
        """The task that computes the start of a chunk again."""
        process, job = self.jobs[chunk.key]
        stop = chunk.first + min(count, chunk.values.shape[1])
        piece = Piece(
            process,
            chunk.first // block_size(process.units, process.periods),
            ((job, chunk.first, stop),),
        )
        return Task(code_fingerprint(), self.seed, 0, (piece,))

    def one_of_each_method(self) -> Iterator[Task]:
        """A replication of each bundled method in the first cell that has it. A plug-in may have
        side effects, and is never run for nothing."""
        found: dict[str, Piece] = {}
        for process, job in self.jobs.values():
            if not isinstance(job.method, Plugin):
                found.setdefault(repr(job.method), Piece(process, 0, ((job, 0, 1),)))
        for piece in list(found.values())[:MOST_TRIED]:
            yield Task(code_fingerprint(), self.seed, 0, (piece,))

    def record_speed(self, finished: TaskResult) -> None:
        self._seconds_per_piece[finished.group] = max(finished.seconds, 1e-6) / finished.pieces

    def tasks(self, seconds: float) -> Iterator[Task]:
        """Made on demand, each sized to take about `seconds` by the last one of its group."""
        for index, group in enumerate(self.groups):
            blocks = groupby(self._pieces(group), lambda piece: piece.block)
            waiting: list[Piece] = []
            while True:
                cost = self._seconds_per_piece.get(index)
                count = 1 if cost is None else min(max(1, int(seconds / cost)), MAX_PIECES)
                # Whole blocks where they fit, since a block that is split is drawn twice.
                while len(waiting) < count:
                    block = next(blocks, None)
                    if block is None:
                        break
                    waiting += block[1]
                size = len(waiting) if len(waiting) <= 2 * count else count
                taken, waiting = tuple(waiting[:size]), waiting[size:]
                if not taken:
                    break
                yield Task(code_fingerprint(), self.seed, index, taken)

    def _pieces(self, group: list[tuple[Process, list[Job]]]) -> Iterator[Piece]:
        size = block_size(group[0][0].units, group[0][0].periods)
        spans = [span for _, own in group for job in own for span in self.missing[job.key]]
        for block in range(min(spans)[0] // size, -(-max(stop for _, stop in spans) // size)):
            start, end = block * size, (block + 1) * size
            for process, own in group:
                parts = tuple(
                    (job, max(first, start), min(stop, end))
                    for job in own
                    for first, stop in self.missing[job.key]
                    if first < end and stop > start
                )
                if parts:
                    yield Piece(process, block, parts)
