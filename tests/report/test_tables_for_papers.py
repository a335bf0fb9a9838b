"""Parts, brackets, bold, splitting, captions and the page."""

import re
from functools import cache

import pytest
from helpers import adjusted, command, committed_results, design_of
from typesetting import latex_faults, needs_latex

import mcframe
from mcframe.report.render.formats import render_tables
from mcframe.report.render.markup import display_width
from mcframe.report.render.table import Entry, Line, Table, simple_table

KAO = "studies-power-kao@compare"


@cache
def committed(name):
    return mcframe.load_result(committed_results() / name)


def cells(markdown):
    rows = [line.split("|")[1:-1] for line in markdown.splitlines() if line.startswith("| ")]
    return [[cell.strip() for cell in row] for row in rows]


def in_bold(row):
    return [float(cell.strip("*!")) for cell in row if re.fullmatch(r"\*\*!?-?[\d.]+\*\*", cell)]


@pytest.mark.parametrize("columns", [45, 89])
@pytest.mark.parametrize("name", ["westerlund-table2", "kao-table4", "anderson-table1a"])
def test_text_is_split_to_the_terminal_and_loses_no_figure(name, columns, monkeypatch):
    def rows(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        text = committed(name).report(part="table", brackets=True)
        assert max(map(display_width, text.splitlines())) <= columns
        return text[text.index("─") : text.rindex("─")]

    def with_errors(text):
        """Each figure with the bracket under it, which leaves out the repeated row labels."""
        lines = text.splitlines()
        return sorted(
            (lines[n - 1][: error.end() - 1].split()[-1], error[0])
            for n, line in enumerate(lines)
            for error in re.finditer(r"\([\d.]+\)", line)
        )

    assert with_errors(rows(columns)) == with_errors(rows(1000))
    assert len(with_errors(rows(columns))) == len(committed(name).summary)


def test_a_split_keeps_groups_whole_and_repeats_the_row_labels(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = committed("westerlund-table2").report(part="table").splitlines()
    heads = [line.split() for line in lines if line.startswith("ϕ  ")]
    assert [(head[:4], head[4], len(head)) for head in heads] == [
        (["ϕ", "γ", "N", "T"], first, 10) for first in ("Gτᵃ", "Pτᵃ")
    ]


def test_a_pipe_is_100_columns_wide(monkeypatch):
    monkeypatch.delenv("COLUMNS")
    done = command("report", committed_results() / KAO, "--part", "errors")
    assert 80 < max(map(display_width, done.stdout.splitlines())) <= 100


@pytest.mark.parametrize("label", ["plain", "漢字", "$\\tilde{Z}$"])
def test_columns_line_up_and_keep_their_digits(label):
    table = simple_table("", ["name", "value"], [[label, "0.050"], ["other one", "1e5"]])
    lines = render_tables([table], "text").splitlines()
    assert len(set(map(display_width, lines))) == 1
    assert cells(render_tables([table], "markdown"))[1][1] == lines[3].split()[1] == "0.050"


def test_brackets_hold_each_figures_own_error():
    result = committed("westerlund-table3")
    rows = [row[4:] for row in cells(result.report("markdown", part="table", brackets=True))[2:]]
    pairs = [p for pair in zip(rows[::2], rows[1::2], strict=True) for p in zip(*pair, strict=True)]
    expected = [(f"{row.value:.1f}", f"({row.se:.1f})") for row in result.summary.itertuples()]
    assert sorted(pairs) == sorted(expected)


@pytest.mark.parametrize(
    ("name", "rates", "ideal", "words"),
    [
        ("westerlund-table3", None, 100, "highest size-adjusted power"),
        ("westerlund-table2", "size", 5, "size nearest the level"),
        ("westerlund-table2", "power", 100, "highest power"),
    ],
)
def test_the_best_of_each_row(name, rates, ideal, words):
    text = committed(name).report("markdown", part="table", bold=True, rates=rates)
    assert re.search(f"Bold marks the best of each row.*{words}", text)
    for row in cells(text)[2:]:
        values = [float(cell.strip("*")) for cell in row[4:]]
        misses = [round(abs(value - ideal), 6) for value in values]
        assert in_bold(row) == [v for v, m in zip(values, misses, strict=True) if m == min(misses)]


@pytest.mark.parametrize("name", ["westerlund-table2", "anderson-table1a", "kao-table1"])
def test_nothing_is_best_where_that_has_no_meaning(name, caplog):
    assert committed(name).report("latex", bold=True) == committed(name).report("latex")
    assert "--rates size" in caplog.text


def test_the_best_size_is_the_only_bold_in_its_column():
    rows = cells(committed(KAO).report("markdown", part="size", bold=True))
    assert [in_bold(column) for column in zip(*rows, strict=True)] == [[], [0.05], [0.044]]


def test_estimators_compete_within_a_measure():
    rows = cells(committed("studies-estimators").report("markdown", bold=True))
    # Equals as shown share the mark. No interval's length has one.
    assert [in_bold(column) for column in zip(*rows, strict=True)][1:3] == [
        [0, 0, 0.941],
        [-0.0004, 0.925],
    ]


def test_each_part_is_a_file_and_can_stand_alone():
    result = mcframe.run(design_of(grid={"rho": [1, 0.5]}, measure=adjusted(rho=1)), reps=20)
    parts = ("table", "size", "power", "errors")
    assert {path.stem for path in result.folder.glob("part-*")} == {f"part-{p}" for p in parts}
    for part in parts:
        for ending, form in (("md", "markdown"), ("tex", "latex")):
            text = (result.folder / f"part-{part}.{ending}").read_text("utf-8")
            assert text == result.report(form, part=part)
            assert "20 replications" in text
    for part, rho in (("size", 1), ("power", 0.5)):
        (row,) = cells(result.report("markdown", part=part))[1:]
        assert list(map(float, row)) == [rho, *result.summary.value[result.summary.rho == rho]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"part": "rank"}, "unknown part 'rank'.*ranking"),
        ({"part": "ranking"}, "needs a comparison.*Try table, print, errors"),
        ({"rates": "both"}, "`rates` is size or power"),
        ({"format": "csv", "part": "table"}, "go with the other formats"),
    ],
)
def test_a_report_that_cannot_be_made_is_refused(options, cause):
    with pytest.raises(mcframe.InputError, match=cause):
        committed("westerlund-table2").report(**options)


@pytest.mark.parametrize(
    ("title", "caption"),
    [
        ("Kao (1999), Table 4: Size at 5%", r"Size at 5\%; cf.\ Kao (1999), Table 4"),
        ("Table 6A: the trace", r"The trace; cf.\ Table 6A"),
        ("Comparison: Kao (1999), Table 4: Size", r"Comparison: Size; cf.\ Kao (1999), Table 4"),
        ("Kao (1999), Table A-1: Size", r"Size; cf.\ Kao (1999), Table A-1"),
        ("Table 4b (II): Size", r"Size; cf.\ Table 4b (II)"),
        ("Table Values: a study", "Table Values: a study"),
        ("With --trend, 1–2", "With -{}-trend, 1--2"),
        ("Table manners: a study", "Table manners: a study"),
    ],
)
def test_a_caption_has_no_second_number_at_its_start(title, caption):
    latex = render_tables([simple_table(title, ["a"], [["1"]])], "latex")
    assert f"\\caption{{{caption}}}\n\\label{{tab:" in latex


def test_a_table_without_a_title_takes_the_heading_into_its_float():
    tables = [Table("Kao's test", notes=["N = 5."]), simple_table("", ["a"], [["1"]])]
    assert re.search(
        r"(?s)begin\{table\}.*caption\{Kao's test\}.*N = 5.*end\{table\}",
        render_tables(tables, "latex"),
    )


@needs_latex
def test_wide_and_long_tables_fit_the_page_under_labels_of_their_own():
    design = design_of("50% & más_", grid={"rho": [1, 0.5]}, measure=adjusted(rho=1))
    own = [
        mcframe.run(design, reps=5),
        mcframe.run(design, reps=6),
        mcframe.compare(design, reps=5),
    ]
    head = Line("head", [Entry(""), *(Entry(f"group {n}", 10) for n in range(3))])
    body = [Line("body", [Entry(str(n)), *[Entry(f"-{n}.125")] * 30]) for n in range(70)]
    large = render_tables([Table("Large", [head, *body], notes=["A note. " * 200])], "latex")
    assert large.count("69.125") == 30
    assert large.count(r"\label") == 1 < large.count(r"\caption")
    names = (KAO, "westerlund-table2", "anderson-table1a")
    styled = [committed(n).report("latex", se=True, brackets=True, bold=True) for n in names]
    assert latex_faults(large, *styled, *(result.report("latex") for result in own)) == []


def test_the_page_opens_with_the_conclusion_and_shades_what_differs(monkeypatch):
    monkeypatch.setattr(mcframe.Result, "plots", lambda self: {"main": b"one", "other": b"two"})
    monkeypatch.setattr("mcframe.report.plots.as_bytes", lambda figure, form: figure)
    result = committed("westerlund-table2")
    shown, _, folded = result.report("html").partition("<body>")[2].partition("<details>")
    assert shown.index("225 of 239 agree") < shown.index("Plot: main") < shown.index("<table")
    differing = result.summary.value[result.summary.verdict == "disagree"]
    shaded = re.findall(r'class="marked"><strong>(.*?)<', shown)
    assert sorted(shaded) == sorted(f"{value:.1f}" for value in differing)
    for detail in ("Plot: other", "Reproduced [printed]", "Methods: ", "numpy"):
        assert detail in folded and detail not in shown


def test_the_page_of_ones_own_design_says_what_was_found(monkeypatch):
    monkeypatch.setattr(mcframe.Result, "plots", lambda self: {})
    design = design_of(grid={"rho": [1, 0.8]}, measure=adjusted(rho=1), table={"percent": True})
    result = mcframe.run(design)
    lead = re.search('class="conclusion">(.*)</p>', result.report("html"))[1]
    size, power = (result.summary.value[result.summary.rho == rho] for rho in (1, 0.8))
    ends = [f"{end:.1f}" for end in (size.min(), size.max(), power.min(), power.max())]
    assert re.findall(r"([\d.]+)% \(", lead) == ends
    off = ((size - 5).abs() > 300 * (0.05 * 0.95 / 200) ** 0.5).sum()
    assert f"off in {off} of 5 figures" in lead
