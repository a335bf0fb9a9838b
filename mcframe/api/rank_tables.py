"""Johansen's and the Box-Tiao tests with their bootstrap percentiles, in the layout of Tables 5
to 7 of Anderson, Qian and Rasche (2006), on a user's own series."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcframe.api.support.data_arguments import TextOrList
from mcframe.api.test import test
from mcframe.api.test_result import TestResult
from mcframe.engine.signals import stop_on_signals
from mcframe.errors import InputError
from mcframe.methods.base import LEVEL
from mcframe.methods.rank.asymptotic_pvalues import johansen_critical_value
from mcframe.methods.rank.canonical_correlations import DETERMINISTIC_TERMS_BY_CASE
from mcframe.methods.rank.johansen_and_box_tiao import BoxTiao, Johansen, RankTest
from mcframe.report.data.rank_tables import (
    AsymptoticRankTest,
    BootstrappedValue,
    criteria_table,
    normalised_vectors_table,
    rank_test_tables,
)
from mcframe.report.render.formats import render_tables


def _asymptotic_tests(result: TestResult, kind: str) -> list[AsymptoticRankTest]:
    eigenvalues = result.eigenvalues or []
    tests = []
    trend = result.options["trend"]
    drift = result.options.get("drift", True)
    for rank, eigenvalue in enumerate(eigenvalues):
        value, pvalue = result.statistics.loc[f"{kind}_r{rank}"].to_numpy()[[0, 2]]
        trends = len(eigenvalues) - rank
        critical = johansen_critical_value(LEVEL, kind, trend, trends, drift)
        tests.append(AsymptoticRankTest(eigenvalue, value, critical, pvalue))
    return tests


def _lag_order(result: TestResult) -> int:
    """As given, or as chosen from a range."""
    return int(result._extras.get("lags", result.options["lags"]))


def _observations(result: TestResult) -> int:
    return int(result.sample["longest"]) - _lag_order(result) - 1


def _bootstrap_tests(
    result: TestResult, method: RankTest, kind: str, ranks: int
) -> list[BootstrappedValue]:
    rows = _observations(result)
    tests = []
    for rank in range(ranks):
        value = method.values(np.array(result.eigenvalues), kind, rank, rows)
        draws = method.values(result._extras[f"bootstrap_eigenvalues_r{rank}"], kind, rank, rows)
        tests.append((float(value), draws))
    return tests


@stop_on_signals()
def rank_tables(
    data: pd.DataFrame | str | Path,
    *,
    series: TextOrList = None,
    y: str | None = None,
    x: TextOrList = None,
    unit: TextOrList = None,
    time: TextOrList = None,
    where: TextOrList = None,
    lags: int | str | Sequence[int] = 2,
    criterion: str | None = None,
    trend: str | None = None,
    drift: bool | None = None,
    seasons: int | None = None,
    bootstrap: int = 10_000,
    null_rank: int | None = None,
    rank: int | None = None,
    format: str = "text",
    seed: int = 1,
    drop_bad_units: bool = False,
    balance: bool = False,
    longest_span: bool = False,
    variable_column: str | None = None,
    value_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **options: Any,
) -> str:
    """Test the cointegration rank of your series, with bootstrap percentiles.

    The tables have Johansen's tests and the Box-Tiao test, in the layout of Tables 5 to 7 of
    Anderson, Qian and Rasche (2006). They are at the 5% level. See
    docs/anderson.md#tables-5-to-7.

    Parameters
    ----------
    data : DataFrame, str or Path
        The data, or the path of a data file. For the formats, see docs/files.md.
    series : str or list of str, optional
        The variables, as columns or expressions. See docs/files.md#expressions.
    y : str, optional
        The first variable, if `series` is not given.
    x : str or list of str, optional
        The other variables, if `series` is not given.
    unit : str or list of str, optional
        The column or columns that identify the unit. If neither `unit` nor `time` is given, a
        DataFrame's two-level index is used for both.
    time : str or list of str, optional
        The column or columns that identify the period. Without it, the rows are taken in their
        order.
    where : str or list of str, optional
        Keep only the rows that meet these conditions, such as `"year >= 1990"`.
    lags : int, str or list of int, default 2
        The number of lagged differences, or a range to choose from, such as `"0-4"`.
    criterion : str, optional
        What chooses from a range of lags: `"aic"` (the default), `"bic"` or `"hqic"`.
    trend : str, optional
        The deterministic terms: `"n"`, `"rc"`, `"c"` (the default), `"rt"` or `"ct"`. See
        docs/methods-rank.md#johansen.
    drift : bool, optional
        Whether the series have a drift (with trend `"c"`) or a quadratic trend (with `"ct"`).
        By default, Johansen's asymptotic p-values assume that they do.
    seasons : int, optional
        The number of periods in a year, to add centred seasonal dummies.
    bootstrap : int, default 10000
        The number of bootstrap draws.
    null_rank : int, optional
        The rank under which the eigenvalues of Table 7B are bootstrapped. The default is the
        number of series minus 2.
    rank : int, optional
        The rank at which the vectors are normalised. The default is the rank that each
        bootstrap trace test chooses.
    format : str, default "text"
        One of `"text"`, `"markdown"`, `"latex"` and `"html"`.
    seed : int, default 1
        The seed of the bootstrap.
    drop_bad_units : bool, default False
        Leave out the units that cannot be used, instead of raising an error. See
        docs/files.md#units-that-cannot-be-used.
    balance : bool, default False
        Use the largest balanced part of the panel.
    longest_span : bool, default False
        Use each unit's longest span without a missing period.
    variable_column : str, optional
        In a stacked file, the column that names the variables. See docs/files.md#layouts.
    value_column : str, optional
        In a stacked file, the column that holds the values.
    sheet : str, optional
        The sheet of a workbook, or the file in an archive, if several could hold the data.
    encoding : str, optional
        The encoding of a text file, such as `"cp1251"`, if it cannot be detected.
    decimal : str, optional
        The decimal mark, `"."` or `","`, if it cannot be detected.
    **options
        Other keywords of `mcframe.test`, such as the option `block_length`. `level` is refused.

    Returns
    -------
    str
        The tables.

    Raises
    ------
    InputError
        If the data cannot be read or used, or an argument is wrong. The message says what to
        change.

    Examples
    --------
    >>> import mcframe
    >>> panel = mcframe.sample("examples-share", set={"share": 1, "N": 5, "T": 60})
    >>> one_unit = panel[panel["unit"] == 1]
    >>> print(mcframe.rank_tables(one_unit, series=["y", "x"], time="time", bootstrap=99))
    Tests of the cointegration rank
    Series: y, x. 57 observations after 2 lagged differences; trend = c; ...
    Table 5: Johansen's trace test, asymptotic
    ...
    """
    if bootstrap < 1:
        raise InputError("these tables need a bootstrap of 1 draw or more")
    if options.get("level") is not None:
        raise InputError("these tables are laid out at the 5% level, and take no other")
    # `test` takes an option that is None as not given.
    options |= {
        "series": series,
        "y": y,
        "x": x,
        "unit": unit,
        "time": time,
        "where": where,
        "seed": seed,
        "drop_bad_units": drop_bad_units,
        "balance": balance,
        "longest_span": longest_span,
        "variable_column": variable_column,
        "value_column": value_column,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "trend": trend,
        "drift": drift,
        "criterion": criterion,
        "seasons": seasons,
        "lags": lags,
        "bootstrap": bootstrap,
    }
    johansen = test("johansen", data, **options)
    trend = str(johansen.options["trend"])
    # Box and Tiao's correlations are those of the levels, in which no term can be restricted.
    box_tiao = test(
        "box-tiao", data, **options | {"trend": DETERMINISTIC_TERMS_BY_CASE[trend], "drift": None}
    )
    eigenvalues = box_tiao.eigenvalues or []
    size = len(eigenvalues)
    null_rank = max(size - 2, 0) if null_rank is None else null_rank
    if not 0 <= null_rank < size:
        raise InputError(f"--null-rank must lie between 0 and {size - 1}")
    draws = box_tiao._extras[f"bootstrap_eigenvalues_r{null_rank}"]
    terms = f"trend = {trend}"
    if DETERMINISTIC_TERMS_BY_CASE[trend] != trend:
        terms += f" ({DETERMINISTIC_TERMS_BY_CASE[trend]} for Box-Tiao)"
    if seasons := johansen.options.get("seasons"):
        terms += f", with centred dummies for {seasons} seasons"
    sample = (
        f"Series: {', '.join(johansen.sample['series'])}. {_observations(johansen)} observations "
        f"after {_lag_order(johansen)} lagged differences; {terms}; {bootstrap:,} bootstrap draws, "
        f"seed {johansen.options['seed']}."
    )
    method = Johansen()
    tables = rank_test_tables(
        [sample, *johansen.notes],
        johansen.dropped,
        {kind: _asymptotic_tests(johansen, kind) for kind in method.tests},
        {kind: _bootstrap_tests(johansen, method, kind, max(size - 1, 1)) for kind in method.tests},
        _bootstrap_tests(box_tiao, BoxTiao(), "trace", size),
        list(zip(eigenvalues, draws.T, strict=True)),
        null_rank,
    )
    tables[1:1] = criteria_table(johansen.criteria, johansen.options.get("criterion", ""))
    tables += normalised_vectors_table(johansen.normalised_vectors(rank), "Johansen's")
    tables += normalised_vectors_table(box_tiao.normalised_vectors(rank), "The Box-Tiao")
    return render_tables(tables, format)
