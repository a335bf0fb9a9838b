"""Commands for real data."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

import mcframe
from mcframe.cli.conflicts import merge_flags_and_options, refuse_json_with_format
from mcframe.cli.flag_groups import DataFlags
from mcframe.cli.messages import print_to_stderr, show_progress
from mcframe.cli.options import Format, Jobs, Out, Plugins, load_plugins, parse_assignments

QUIET_SECONDS = 3
# The other flags about the data leave their names to the options of plug-ins.
DATA_OPTIONS = ("unit", "time", "drop_bad_units", "sheet", "encoding", "decimal")

File = Annotated[
    Path, Argument(metavar="FILE", help="Text, a workbook, or a Stata, SPSS, R or Parquet file.")
]
Files = Annotated[
    list[Path],
    Argument(
        metavar="FILE...",
        help="Text, a workbook, or a Stata, SPSS, R or Parquet file. Several files are joined.",
    ),
]
UnitMap = Annotated[
    Path | None,
    Option(metavar="FILE", help="Two columns: a unit's name in some file, and the name to use."),
]
SampleOf = Annotated[
    list[str] | None,
    Option(metavar="Y,X1,X2", help="Use only the rows in which all these variables can be used."),
]
Y = Annotated[
    list[str] | None, Option("--y", help="The dependent variable: a name, or such as log(a / b).")
]
X = Annotated[list[str] | None, Option("--x", metavar="X1,X2", help="The regressors.")]
Series = Annotated[list[str] | None, Option(metavar="A,B,C", help="The variables of a rank test.")]
Level = Annotated[float | None, Option(help="The level of the conclusion; by default 0.05.")]
Trend = Annotated[str | None, Option(help="n, c or ct; for rank tests also rc or rt.")]
Criterion = Annotated[str | None, Option(help="aic, bic or hqic: chooses from a range of lags.")]
Seasons = Annotated[int | None, Option(help="Periods in a year, for a rank test's dummies.")]
Seed = Annotated[int, Option(help="The seed of the random draws.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Bandwidth = Annotated[
    int | None, Option("--bandwidth", "--lrwindow", help="Lags of the Bartlett kernel.")
]
MethodOptions = Annotated[
    list[str] | None, Option("--option", metavar="NAME=V", help="Any other option of the method.")
]


def test(
    context: Context,
    method: Annotated[
        str, Argument(help="westerlund, pedroni, kao, johansen, ...: see `mcframe list`.")
    ],
    files: Files,
    *,
    y: Y = None,
    x: X = None,
    series: Series = None,
    data: DataFlags,
    unit_map: UnitMap = None,
    sample_of: SampleOf = None,
    trend: Trend = None,
    lags: Annotated[
        str | None, Option(metavar="1|1-3", help="An order, or a range to search.")
    ] = None,
    leads: Annotated[
        str | None, Option(metavar="1|0-3", help="An order, or a range to search.")
    ] = None,
    criterion: Criterion = None,
    seasons: Seasons = None,
    rank: Annotated[int | None, Option(help="Test this rank alone, and normalise at it.")] = None,
    bandwidth: Bandwidth = None,
    conventions: Annotated[
        str | None, Option(help="Such as stata, original, textbook or xtpedroni.")
    ] = None,
    bootstrap: Annotated[int | None, Option(metavar="B", help="Bootstrap draws.")] = None,
    calibrate: Annotated[
        int | None,
        Option(
            metavar="B",
            help="Draws from a process fitted to the data; 0 for none. By default 999, if quick.",
        ),
    ] = None,
    seed: Seed = 1,
    demean: Annotated[bool, Option("--demean", help="First subtract each period's mean.")] = False,
    extra: MethodOptions = None,
    level: Level = None,
    per_unit: Annotated[bool, Option("--per-unit", help="Also show each unit's results.")] = False,
    as_json: Json = False,
    form: Format = "text",
    plugins: Plugins = None,
) -> None:
    """Run a test on your data."""
    from mcframe.api.support.data_arguments import DataArguments
    from mcframe.api.test import run_test
    from mcframe.expressions.scalars import read_scalar

    refuse_json_with_format(as_json, form)
    load_plugins(plugins)
    # The settings that --option can give too.
    flags = {
        "y": y,
        "x": x,
        "series": series,
        "seed": seed,
        "trend": trend,
        "bandwidth": bandwidth,
        "conventions": conventions,
        "bootstrap": bootstrap,
        "criterion": criterion,
        "seasons": seasons,
        "rank": rank,
        "demean": True if demean else None,
        "lags": read_scalar(lags) if lags else lags,
        "leads": read_scalar(leads) if leads else leads,
        **{name: getattr(data, name) for name in DATA_OPTIONS},
    }
    options = merge_flags_and_options(context, flags, parse_assignments(extra, "--option"))
    about_data = {name: options.pop(name) for name in ("y", "x", "series", *DATA_OPTIONS)}
    arguments = DataArguments(**vars(data) | about_data, unit_map=unit_map, sample_of=sample_of)
    seed = options.pop("seed")
    with show_progress("calibrating", resumes=False, after=QUIET_SECONDS) as progress:
        result = run_test(
            method,
            files,
            arguments,
            options,
            seed,
            level,
            calibrate="auto" if calibrate is None else calibrate,
            progress=progress if calibrate else None,
        )
    print(result.to_json(per_unit) if as_json else result.report(form, per_unit=per_unit), end="")


def advise(
    context: Context,
    files: Files,
    *,
    y: Y = None,
    x: X = None,
    data: DataFlags,
    unit_map: UnitMap = None,
    sample_of: SampleOf = None,
    trend: Annotated[str, Option(help="c, or ct for a trend in each unit.")] = "c",
    methods: Annotated[
        list[str] | None, Option(metavar="A,B", help="By default, every test of the null.")
    ] = None,
    lags: Annotated[
        str | None, Option(metavar="1|1-3", help="For every method that has lags.")
    ] = None,
    extra: Annotated[
        list[str] | None,
        Option("--option", metavar="[METHOD.]NAME=V", help="Any other option of the methods."),
    ] = None,
    half_lives: Annotated[
        list[str] | None, Option(metavar="2,5,10", help="In periods; by default three that suit T.")
    ] = None,
    reps: Annotated[int, Option(help="Panels to draw from the fitted process.")] = 999,
    seed: Seed = 1,
    level: Level = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the fitted design and the reports here.")
    ] = None,
    jobs: Jobs = None,
    as_json: Json = False,
    form: Annotated[str, Option("--format", help="text, markdown, latex, csv or html.")] = "text",
    plugins: Plugins = None,
) -> None:
    """Say which test to believe on your data."""
    from mcframe.expressions.scalars import read_scalar
    from mcframe.report.render.formats import check_format

    check_format(form, ["csv"])
    refuse_json_with_format(as_json, form)
    load_plugins(plugins)
    flags: dict[str, Any] = {"trend": trend}
    if lags:
        flags["lags"] = read_scalar(lags)
    options = merge_flags_and_options(context, flags, parse_assignments(extra, "--option"))
    lives = None if half_lives is None else ",".join(half_lives)
    with show_progress("advise", resumes=False) as progress:
        advice = mcframe.advise(
            files,
            unit_map=unit_map,
            sample_of=sample_of,
            y=y,
            x=x,
            methods=methods,
            options=options,
            half_lives=lives,
            reps=reps,
            seed=seed,
            level=level,
            out=out,
            jobs=jobs,
            progress=progress,
            **vars(data),
        )
    print(advice.to_json() if as_json else advice.report(form), end="")
    if out:
        print_to_stderr(f"The fitted design, the tables and advice.html are in {out}.")


def analyse(
    files: Files,
    *,
    y: Y = None,
    x: X = None,
    data: DataFlags,
    unit_map: UnitMap = None,
    trend: Annotated[str, Option(help="c, or ct for a trend in each unit.")] = "c",
    lags: Annotated[
        int | None,
        Option(help="For every test and dynamic estimator; by default 1, or more if T is large."),
    ] = None,
    reps: Annotated[int, Option(help="Simulated panels for the calibrated p-values.")] = 999,
    seed: Seed = 1,
    level: Level = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the reports, tables and plots here.")
    ] = None,
    jobs: Jobs = None,
    as_json: Json = False,
    form: Format = "text",
) -> None:
    """Run the usual sequence of tests and estimates on your data, and write one report."""
    from mcframe.report.render.formats import check_format

    check_format(form)
    refuse_json_with_format(as_json, form)
    with show_progress("analyse", resumes=False) as progress:
        analysis = mcframe.analyse(
            files,
            y=y,
            x=x,
            unit_map=unit_map,
            trend=trend,
            lags=lags,
            reps=reps,
            seed=seed,
            level=level,
            out=out,
            jobs=jobs,
            progress=progress,
            **vars(data),
        )
    print(analysis.to_json() if as_json else analysis.report(form), end="")
    if out:
        print_to_stderr(f"The tables, the plots and analysis.html are in {out}.")


def rank_tables(
    file: File,
    *,
    series: Series = None,
    data: DataFlags,
    lags: Annotated[str, Option(metavar="2|0-4", help="Lagged differences, or a range.")] = "2",
    criterion: Criterion = None,
    seasons: Seasons = None,
    trend: Trend = None,
    bootstrap: Annotated[int, Option(metavar="B", help="Bootstrap draws.")] = 10_000,
    null_rank: Annotated[int | None, Option(help="The rank behind Table 7B.")] = None,
    rank: Annotated[int | None, Option(help="The rank at which to normalise the vectors.")] = None,
    seed: Seed = 1,
    form: Format = "text",
) -> None:
    """Tables 5-7 of Anderson, Qian and Rasche, from your own series."""
    text = mcframe.rank_tables(
        file,
        series=series,
        lags=lags,
        trend=trend,
        bootstrap=bootstrap,
        null_rank=null_rank,
        seed=seed,
        format=form,
        criterion=criterion,
        seasons=seasons,
        rank=rank,
        **vars(data),
    )
    print(text, end="")


def apply(
    name: Annotated[str, Argument(help="A table of real data, such as westerlund-table7.")],
    data: Annotated[
        Path | None, Option(metavar="FILE", help="By default it is downloaded.")
    ] = None,
    url: Annotated[
        str | None, Option(envvar="MCFRAME_DATA_URL", help="Download from this mirror.")
    ] = None,
    out: Out = None,
    form: Format = "text",
) -> None:
    """Reproduce a paper's table of real data."""
    from mcframe.api.empirical_table import apply as apply_to_data

    print(apply_to_data(name, data, out, url, form), end="")
