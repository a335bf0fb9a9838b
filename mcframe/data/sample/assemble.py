"""Rows to a Panel. A unit that cannot be used is refused by name; nothing is dropped silently."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from mcframe.data import limits
from mcframe.data.cells import RowPlaces
from mcframe.data.parsing.periods import Periods
from mcframe.errors import InputError
from mcframe.methods.collinearity import (
    RankCondition,
    rank_condition_failure,
    redundant_variables_by_unit,
)
from mcframe.panel import Floats, Ints, Panel
from mcframe.wording import short_list

FEWEST_PERIODS = 3


class UnusableUnits(InputError):
    """`briefly` names only the first of the units, for a report that lists many such errors."""

    briefly: str


class BalancedWindow(NamedTuple):
    """`units` have every period from `start` to the one before `stop`."""

    start: int
    stop: int
    units: int


def largest_window(
    starts: Ints, stops: Ints, fewest_units: int, long_enough: Callable[[int], bool]
) -> BalancedWindow | None:
    """Of unbroken spans, which do not overlap within a unit: the window with the most
    observations; of equals, the one with the most units, and then the latest."""
    ends, end_of = np.unique(stops, return_inverse=True)
    order = np.argsort(starts, kind="stable")
    firsts, cuts = np.unique(starts[order], return_index=True)
    ending = np.zeros(len(ends), np.int64)
    best = (0, 0)
    found = None
    for start, spans in zip(firsts.tolist(), np.split(order, cuts[1:]), strict=False):
        np.add.at(ending, end_of[spans], 1)
        units = np.cumsum(ending[::-1])[::-1]
        sizes = np.where(units >= fewest_units, units * (ends - start), 0)
        contenders = np.flatnonzero(sizes >= max(best[0], 1))
        for n in contenders[np.argsort(-sizes[contenders], kind="stable")].tolist():
            if long_enough(int(ends[n]) - start):
                size = int(sizes[n]), int(units[n])
                if size >= best:
                    best = size
                    found = BalancedWindow(start, int(ends[n]), int(units[n]))
                break
    return found


class DataRequirements(NamedTuple):
    """What a method asks of the data. `periods` maps a unit's length to the fewest it needs.
    `shorter` gives the flags under which a unit of some length would be long enough, if any."""

    periods: Callable[[int], int]
    balanced: bool
    rank: RankCondition
    why: str = "these options need"
    shorter: Callable[[int], str] = lambda length: ""


class SampleRemedies(NamedTuple):
    """What the user allows to be left out."""

    drop_bad_units: bool = False
    balance: bool = False
    longest_span: bool = False


@dataclass(frozen=True)
class PreparedPanel:
    """`names` are y and the regressors, and `read` says how the data were read. `rows` are the
    positions of the observations that are in the panel, unit after unit."""

    panel: Panel
    dropped: dict[str, str]
    notes: list[str]
    names: Sequence[str] = ()
    read: dict[str, str] = field(default_factory=dict)
    rows: Ints = field(default_factory=lambda: np.empty(0, np.int64))


@dataclass(frozen=True)
class Observations:
    """A row for each unit and period. `unit_of_row` has each row's position among the `units`, and
    `faults` are the units that are already known to be bad."""

    names: Sequence[str]
    values: Floats
    units: Sequence[str]
    unit_of_row: Ints
    periods: Periods
    places: RowPlaces
    faults: dict[int, str]

    def take(self, rows: Ints) -> "Observations":
        """A unit that has none of these rows stays among the `units`."""
        return replace(
            self,
            values=self.values[rows],
            unit_of_row=self.unit_of_row[rows],
            periods=self.periods._replace(positions=self.periods.positions[rows]),
            places=self.places.take(rows),
        )

    def select(self, names: Sequence[str]) -> "Observations":
        columns = [self.names.index(name) for name in names]
        return replace(self, names=list(names), values=self.values[:, columns])

    def within(self, sample: PreparedPanel) -> "Observations":
        """Only the units and the rows of a panel that was made from these observations."""
        kept = sample.panel.unit_names or ()
        new_position = {name: n for n, name in enumerate(kept)}
        rows = self.take(np.sort(sample.rows))
        renumbered = np.array([new_position.get(name, -1) for name in self.units])
        return replace(rows, units=kept, unit_of_row=renumbered[rows.unit_of_row], faults={})


class _SpanSelection:
    """Narrows the unbroken spans of complete rows down to at most one for each unit. A span is
    a range of the rows, once they are sorted by unit and period."""

    def __init__(self, data: Observations, needs: DataRequirements) -> None:
        self.data, self.needs = data, needs
        self.order = np.lexsort((data.periods.positions, data.unit_of_row))
        self.unit_of_row, self.times = (
            data.unit_of_row[self.order],
            data.periods.positions[self.order],
        )
        self.values = data.values.take(self.order, axis=0)
        self.fewest = cache(lambda length: max(needs.periods(length), FEWEST_PERIODS))
        self.problems = dict(data.faults)
        self.notes: list[str] = []
        same_unit = np.diff(self.unit_of_row) == 0
        steps = np.diff(self.times)
        twice = np.flatnonzero(same_unit & (steps == 0))
        for row in twice[np.unique(self.unit_of_row[twice], return_index=True)[1]]:
            first, second = data.places[self.order[row]], data.places[self.order[row + 1]]
            cause = f"duplicate rows for {self.label(row)} ({first} and {second})"
            self.problems[int(self.unit_of_row[row])] = cause
        complete = ~np.isnan(self.values).any(axis=1) & ~np.isin(
            self.unit_of_row, list(self.problems)
        )
        linked = same_unit & (steps == 1) & complete[1:] & complete[:-1]
        self.starts = np.flatnonzero(complete & ~np.r_[False, linked])
        self.stops = np.flatnonzero(complete & ~np.r_[linked, False]) + 1
        self.every_span = self.starts, self.stops

    def label(self, row: int) -> str:
        return self.data.periods.labels[self.times[row]]

    def span(self, n: int) -> str:
        return f"{self.label(self.starts[n])} to {self.label(self.stops[n] - 1)}"

    def between(self, window: BalancedWindow) -> str:
        labels = self.data.periods.labels
        return f"{labels[window.start]} to {labels[window.stop - 1]}"

    @property
    def units(self) -> Ints:
        return self.unit_of_row[self.starts]

    @property
    def lengths(self) -> Ints:
        return self.stops - self.starts

    @property
    def rows(self) -> Ints:
        lengths = self.lengths
        return np.repeat(self.stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())

    def keep(self, spans: Ints) -> None:
        self.starts, self.stops = self.starts[spans], self.stops[spans]

    def refuse(self, causes: dict[int, str]) -> None:
        """`causes` are by span."""
        units = self.units
        # Backwards, so that a unit's first cause counts.
        by_unit = {int(units[n]): cause for n, cause in reversed(causes.items())}
        self.problems = by_unit | self.problems
        self.keep(np.flatnonzero(~np.isin(units, list(self.problems))))

    def empty_units(self) -> dict[int, str]:
        empty = np.setdiff1d(np.arange(len(self.data.units)), [*self.units, *self.problems])
        return dict.fromkeys(empty.tolist(), "it is too short: no period has every variable")

    def refuse_gaps(self) -> None:
        def gap(n: int) -> str:
            row, later = self.stops[n], self.starts[n + 1]
            missing = np.argwhere(np.isnan(self.values[row:later]))
            if len(missing) and self.times[row] == self.times[row - 1] + 1:
                offset, column = missing[0]
                return f"a gap: {self.data.names[column]} is missing at {self.label(row + offset)}"
            return f"a gap between {self.label(row - 1)} and {self.label(row)}"

        broken = np.flatnonzero(np.diff(self.units) == 0)
        self.refuse(
            {n: gap(n) for n in broken[np.unique(self.units[broken], return_index=True)[1]]}
        )

    def keep_longest(self) -> None:
        """Of equally long spans, the latest."""
        units = self.units
        order = np.lexsort((self.lengths, units))
        self.keep(order[np.r_[np.diff(units[order]) != 0, True][: len(order)]])
        cut = np.flatnonzero(np.bincount(units)[self.units] > 1).tolist()
        kept = [
            f"{self.data.units[self.unit_of_row[self.starts[n]]]} {self.span(n)}".strip()
            for n in cut
        ]
        if kept:
            self.notes.append(f"Kept the longest span without a gap: {short_list(kept)}.")

    def refuse_short(self) -> None:
        causes = {}
        for n, length in enumerate(self.lengths.tolist()):
            fewest = self.fewest(length)
            if length < fewest:
                causes[n] = f"it is too short: {length} periods, and {self.needs.why} {fewest}"
        self.refuse(causes)

    def shorter_offers(self) -> list[str]:
        """Fewer lags, if they would save units. Called before the short units are refused."""
        lengths = self.lengths.tolist()
        if self.needs.balanced:
            # Fewer lags do not save a unit that covers other periods than most.
            spans = Counter(zip(self.times[self.starts].tolist(), lengths, strict=True))
            usual = max(spans, key=lambda span: (spans[span], span[1]), default=(0, 0))
            lengths = [usual[1]] * spans[usual]
        short = sorted(
            length for length in lengths if FEWEST_PERIODS <= length < self.fewest(length)
        )
        for length in dict.fromkeys(short):
            if self.needs.shorter(length):
                return [self.shorter_offer(length)]
        return []

    def shorter_offer(self, length: int) -> str:
        return f"With {self.needs.shorter(length)}, {length} periods are enough"

    def redundant(self) -> dict[int, str]:
        values = self.values.take(self.rows, axis=0)
        if not len(values):
            return {}
        return redundant_variables_by_unit(
            values, values, self.lengths, self.data.names, self.needs.rank
        )

    def refuse_other_spans(self) -> bool:
        """Whether any unit covers other periods than most."""
        spans = list(zip(self.times[self.starts].tolist(), self.lengths.tolist(), strict=True))
        counts = Counter(spans)
        if len(counts) < 2:
            return False
        usual = max(counts, key=lambda span: (counts[span], span[1]))
        need = f"this test needs a balanced panel ({self.span(spans.index(usual))})"
        self.refuse(
            {n: f"it covers {self.span(n)}, and {need}" for n, s in enumerate(spans) if s != usual}
        )
        return True

    def is_long_enough(self, length: int) -> bool:
        return length >= self.fewest(length)

    def largest_shared(
        self, units: int, long_enough: Callable[[int], bool]
    ) -> BalancedWindow | None:
        """The largest window that at least this many units cover without a gap."""
        starts, stops = self.every_span
        return largest_window(self.times[starts], self.times[stops - 1] + 1, units, long_enough)

    def largest_balanced(
        self, long_enough: Callable[[int], bool] | None = None
    ) -> BalancedWindow | None:
        return self.largest_shared(min(2, len(self.data.units)), long_enough or self.is_long_enough)

    def keep_balanced(self) -> dict[int, str]:
        """Returns the units that it leaves out, each with the cause."""
        window = self.largest_balanced()
        if window is None:
            causes = ["no two units share enough periods without a gap for --balance"]
            shared = self.largest_balanced(lambda length: bool(self.needs.shorter(length)))
            if shared is not None:
                causes.append(self.shorter_offer(shared.stop - shared.start))
            raise InputError(". ".join(causes))
        before, firsts = self.units, self.times[self.starts]
        covers = (firsts <= window.start) & (firsts + self.lengths >= window.stop)
        self.starts = (self.starts + window.start - firsts)[covers]
        self.stops = self.starts + window.stop - window.start
        self.notes.append(
            f"The largest balanced part was taken: {window.units} of {len(self.data.units)} units "
            f"over {self.between(window)}, with {self.lengths.sum():,} of "
            f"{len(self.unit_of_row):,} rows."
        )
        cause = f"it does not cover {self.between(window)}"
        return dict.fromkeys(np.setdiff1d(before, self.units).tolist(), cause)

    def balanced_offers(self) -> list[str]:
        window = self.largest_balanced()
        if window is None:
            return []
        offers = [
            f"--balance takes the largest balanced part: {window.units} of "
            f"{len(self.data.units)} units over {self.between(window)}"
        ]
        everyone = len(self.data.units)
        if window.units < everyone:
            shared = self.largest_shared(everyone, self.is_long_enough)
            if shared:
                offers.append(f"All units share {self.between(shared)}, which --where can choose")
        return offers

    def note_trimmed(self) -> None:
        units = self.units
        trimmed = np.bincount(self.unit_of_row)[units] - self.lengths
        names = [self.data.units[unit] for unit in units[trimmed > 0]]
        counts = [
            f"{count}" + (f" of unit {name}" if name else "")
            for name, count in zip(names, trimmed[trimmed > 0], strict=True)
        ]
        if counts:
            self.notes.append(
                f"Incomplete rows at the start or end were left out: {short_list(counts, 30)}."
            )

    def panel(self) -> Panel:
        rows, lengths = self.rows, self.lengths
        # Stretches in which no unit is observed are closed up, which keeps every overlap as it is.
        covered = np.unique(self.times[rows])
        times = np.searchsorted(covered, self.times[rows])
        grid = (
            f"a grid of {len(lengths):,} units by the {len(covered):,} periods that any of them has"
        )
        limits.check_limit(grid, len(lengths) * len(covered), limits.MAX_GRID, "cells")
        data = np.full((self.values.shape[1], len(covered), 1, len(lengths)), np.nan)
        units = np.repeat(np.arange(len(lengths)), lengths)
        data[:, times, 0, units] = self.values.take(rows, axis=0).T
        firsts = times[np.cumsum(lengths) - lengths]
        spans = np.c_[firsts, firsts + lengths] if lengths.min() < len(covered) else None
        return Panel(data[0], data[1:], spans, tuple(self.data.units[n] for n in self.units))


def assemble_panel(
    data: Observations, needs: DataRequirements, remedies: SampleRemedies
) -> PreparedPanel:
    chosen = _SpanSelection(data, needs)
    empty = chosen.empty_units()
    has_gaps = bool((np.diff(chosen.units) == 0).any())
    left_out: dict[int, str] = {}
    fewer_lags: list[str] = []
    if remedies.balance and len(chosen.starts):
        left_out = empty | chosen.keep_balanced()
    else:
        chosen.problems |= empty
        if remedies.longest_span:
            chosen.keep_longest()
        else:
            chosen.refuse_gaps()
        fewer_lags = chosen.shorter_offers()
        chosen.refuse_short()
    uneven = bool(chosen.problems.keys() - data.faults.keys())
    if not needs.rank.pooled:
        chosen.refuse(chosen.redundant())
    if needs.balanced:
        uneven |= chosen.refuse_other_spans()
    balancing_may_help = uneven and needs.balanced and not remedies.balance
    offers = chosen.balanced_offers() if balancing_may_help else []
    if has_gaps and not (remedies.longest_span or remedies.balance):
        offers.append("--longest-span keeps each unit's longest span without a gap")
    problems = dict(sorted(chosen.problems.items()))
    left = len(chosen.starts)
    if problems and list(data.units) == [""]:
        cause = f"the series cannot be used: {problems[0]}"
        raise InputError(". ".join([cause, *fewer_lags, *offers[-1:]]))
    if problems and not (remedies.drop_bad_units and left):
        causes = [f"unit {data.units[n]}: {cause}" for n, cause in problems.items()]
        advice = f"--drop-bad-units goes on without such units, with {left} of {len(data.units)}"
        if not left:
            advice = "No unit is left"
        error = UnusableUnits(
            ". ".join([short_list(causes, between="; "), *fewer_lags, advice, *offers])
        )
        error.briefly = ". ".join([short_list(causes, 1, "; "), *fewer_lags, advice])
        raise error
    if not (remedies.balance or (remedies.longest_span and has_gaps)):
        chosen.note_trimmed()
    window = chosen.largest_balanced() if problems and balancing_may_help else None
    if window and window.units * (window.stop - window.start) > chosen.lengths.sum():
        chosen.notes.append(f"More of the data can be kept. {'. '.join(offers)}.")
    panel = chosen.panel()
    # What no single unit is to blame for, or what shows only once the units are known.
    if fault := rank_condition_failure(panel, data.names, needs.rank):
        raise InputError(fault)
    times = chosen.times[chosen.rows]
    labels = data.periods.labels
    return PreparedPanel(
        panel,
        {data.units[n]: cause for n, cause in sorted((problems | left_out).items())},
        chosen.notes,
        data.names,
        {"first": labels[times.min()], "last": labels[times.max()]},
        chosen.order[chosen.rows],
    )
