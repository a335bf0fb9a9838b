"""What the plots of a run and of a sample show, read back from their figures."""

import io
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from helpers import SPURIOUS, adjusted, command, committed_results, design_of, equations
from matplotlib.colors import to_hex

import mcframe
from mcframe.cli.plots import parse_size
from mcframe.report.plots import as_bytes, canvas, heat_map, size_power
from mcframe.report.plots.competing_curves import LineStyles
from mcframe.report.plots.rates import PlotOptions, RunRates

RESULTS = committed_results()


@pytest.fixture(scope="module")
def study():
    return mcframe.load_result(RESULTS / "studies-power-westerlund@compare")


@pytest.fixture(scope="module")
def sizes():
    return mcframe.load_result(RESULTS / "kao-table4")


def small_run(grid, of=("DF_t", "ADF"), measure=None, **keys):
    measure = {"rejection": (measure or adjusted(rho=1))["rejection"] | {"of": list(of)}}
    return mcframe.run(design_of(grid=grid, measure=measure, replications=60, **keys), jobs=1)


def curves(axes):
    """Without the guides, which have labels."""
    return [line for line in axes.get_lines() if line.get_label().startswith("_")]


def legend(figure):
    return [text.get_text().strip() for text in figure.legends[0].get_texts()]


def titles(figure):
    return [axes.get_title() for axes in figure.axes]


def test_rivals_share_their_axes_and_the_legend_is_the_ranking(study):
    name, figure = next(iter(study.plots().items()))
    assert (name, titles(figure)) == ("power", ["comfac = Yes", "comfac = No"])
    overall = study.ranking[study.ranking.alpha == "all"]
    shown = [entry.split() for entry in legend(figure)[:-1]]
    assert [name for _, name in shown] == overall.statistic.tolist()
    assert [float(mean) for mean, _ in shown] == pytest.approx(overall.power.tolist(), abs=6e-4)
    for axes in figure.axes:
        marked = [line for line in curves(axes) if line.get_marker() != "None"]
        assert (len(curves(axes)), len({line.get_marker() for line in marked})) == (23, 6)
        # The best of a panel stands out, even if it is not among the best on average.
        assert max(curves(axes), key=lambda line: line.get_ydata().sum()) in marked
        assert {(line.get_xdata()[-1], line.get_ydata()[-1]) for line in curves(axes)} == {
            (0, 0.05)
        }
        assert axes.xaxis_inverted()
    figure.draw_without_rendering()
    assert figure.get_figwidth() == 6.5
    assert figure.legends[0].get_window_extent().x0 > 0


def test_statistics_facets_and_size(study):
    chosen = {"statistics": ["westerlund", "DHp", "kao.ADF"], "size": (7, 8)}
    figure = study.plots(facets=["method", "comfac"], **chosen)["power"]
    assert titles(figure)[:3] == [
        "westerlund, comfac = Yes",
        "westerlund, comfac = No",
        "kao, comfac = Yes",
    ]
    assert [len(curves(axes)) for axes in figure.axes] == [4, 4, 1, 1, 1, 1]
    assert figure.get_size_inches().tolist() == [7, 8]
    figure = study.plots(statistics="Gt", facets=[])["power"]
    assert [entry.split(maxsplit=1)[1] for entry in legend(figure)[:2]] == [
        "westerlund.Gt, comfac = Yes",
        "westerlund.Gt, comfac = No",
    ]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"statistics": "Gtt"}, "Did you mean 'Gt'"),
        ({"statistics": []}, "at least one"),
        ({"facets": "comfak"}, "Did you mean 'comfac'"),
        ({"facets": 3}, "a name or a list"),
        ({"along": "alpha", "facets": "alpha"}, "cannot both"),
        ({"axes": ["comfac", "alpha"], "statistics": "Gt"}, "differ only in comfac, statistic"),
        ({"axes": "comfac", "statistics": "Gt"}, "two different axes"),
        ({"size": (600, 400)}, "inches"),
        ({"size": (3, 3)}, "needs a height"),
        ({"format": "jpeg"}, "png, pdf, svg"),
    ],
)
def test_a_wrong_choice_is_named_and_writes_nothing(study, choice, message):
    with pytest.raises(mcframe.InputError, match=message):
        study.save_plots(out="plots", **choice)
    assert not Path("plots").exists()


def test_a_curve_starts_at_the_level_although_the_table_has_no_null():
    result = small_run({"rho": [0.9, 0.5]}, table={"percent": True})
    line = curves(result.plots()["power"].axes[0])[0]
    power = result.summary[result.summary.statistic == "kao.DF_t"].value / 100
    assert line.get_xydata() == pytest.approx(np.c_[[0.5, 0.9, 1], [*power[::-1], 0.05]])


def test_along_another_key_the_null_keeps_its_raw_size():
    result = small_run({"rho": [1, 0.8], "T": [20, 30]}, of=["ADF"])
    figure = result.plots("T")["power"]
    assert titles(figure) == ["rho = 1: raw size", "rho = 0.8"]
    drawn = [y for axes in figure.axes for y in curves(axes)[0].get_ydata()]
    assert drawn == result.summary.value.tolist()
    assert legend(figure)[0].split()[0] == f"{np.mean(drawn[2:]):.3f}"
    tiles = [text.get_text() for text in result.plots()["heat-map"].axes[0].texts]
    assert tiles == [f"{100 * size:.1f}" for size in drawn[:2]]


def test_a_size_study_is_not_called_power():
    figure = mcframe.load_result(RESULTS / "anderson-table1a").plots(statistics="pooled")["power"]
    assert figure.get_suptitle().startswith("Rejection rates at simulated critical values")
    assert figure.axes[0].get_ylim()[1] < 0.5


def test_curves_are_computed_only_for_the_pages_that_are_drawn(monkeypatch):
    result, cells = small_run({"rho": [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4]}, of=["ADF"]), []
    monkeypatch.setattr(canvas, "MAX_PAGES", 1)
    monkeypatch.setattr(
        size_power,
        "size_power_curve",
        lambda run, cell, *_: cells.append(cell) or size_power.LEVELS,
    )
    rates = RunRates(result._summary, PlotOptions())
    (figure,) = dict(size_power.size_power_curves(rates, None, LineStyles())).values()
    assert cells == [1, 2, 3, 4]
    assert "page 1 of 2" in figure.get_suptitle()


@pytest.mark.parametrize("axes", [None, ("T", "N")])
def test_each_tile_has_its_cells_size_and_shade(sizes, axes):
    (panel,) = sizes.plots(statistics="DF_rho_star", axes=axes)["heat-map"].axes
    rows, columns = axes or ("N", "T")
    assert (panel.get_ylabel(), panel.get_xlabel()) == (rows, columns)
    table = sizes.summary[sizes.summary.statistic == "DF_rho_star"].set_index([rows, columns]).value
    fills = {
        tuple(path.vertices[0]): to_hex(tiles.get_facecolor()[0]).upper()
        for tiles in panel.collections
        for path in tiles.get_paths()
    }
    assert len(panel.texts) == len(fills) == len(table)
    shades = {}
    for text in panel.texts:
        x, y = map(int, text.get_position())
        cell = (
            int(panel.get_yticklabels()[y].get_text()),
            int(panel.get_xticklabels()[x].get_text()),
        )
        assert float(text.get_text()) == pytest.approx(100 * table[cell], abs=0.0501)
        shades[cell if axes is None else cell[::-1]] = fills[x, y]
    examples = [(10, 10), (1, 10), (25, 25), (100, 25), (1, 25), (1, 100)]
    assert [shades[cell] for cell in examples] == [shade.colour for shade in heat_map.SHADES]


def test_files_repeat_to_the_byte_and_labels_stay_text():
    label = "<b>--&</b> $5 $x^$"
    result = small_run({"rho": [1, 0.8]}, table={"labels": {"rho": label, "kao.ADF": "_" + label}})
    (result.folder / "store.sqlite").unlink()
    (result.folder / "power-2.png").touch()
    (result.folder / "power-2.pdf").touch()
    paths = result.save_plots(format=["png", "svg"])
    assert sorted(path.name for path in result.folder.glob("power*")) == [
        "power-2.pdf",
        "power.png",
        "power.svg",
    ]
    figure = result.plots()["power"]
    assert sum(entry.endswith(r" _<b>--&</b> \$5 \$x^\$") for entry in legend(figure)) == 1
    first = as_bytes(figure, "pdf")
    assert [as_bytes(figure, form) for form in ("svg", "png", "pdf")] == [
        *(path.read_bytes() for path in paths[::-1]),
        first,
    ]
    assert b"/Type3" not in first
    assert not [part for part in ET.parse(paths[1]).iter() if part.tag.endswith("}b")]


def test_paths_are_the_observed_sample_and_its_gap():
    dgp = SPURIOUS + "observed: t > 2 * i\n"
    design, which = design_of(dgp=dgp, parameters={"b": 1}), {"replication": 3, "set": {"rho": 0.5}}
    figure = mcframe.plot_sample(design, units=[4, 2], show=["y - b * x", "u"], **which)
    assert figure.get_suptitle() == "study, replication 3: rho = 0.5"
    frame = mcframe.sample(design, **which)
    for column, unit in enumerate([4, 2]):
        own = frame[frame.unit == unit]
        gap = own.y - np.polyval(np.polyfit(own.x, own.y, 1), own.x)
        panels = figure.axes[column::2]
        lines = [*panels[0].get_lines(), *(axes.get_lines()[0] for axes in panels[1:])]
        for line, expected in zip(lines, [own.y, own.x, gap, own.z, own.u], strict=True):
            assert line.get_xdata().tolist() == list(range(2 * unit + 1, 26))
            assert line.get_ydata() == pytest.approx(expected.to_numpy())


def test_paths_follow_the_first_method_and_survive_an_explosion():
    dgp = equations("a[i,t] = 1e30 * a[i,t-1] + 1", "b[i,t,k] ~ normal(0, 1)")
    design = design_of(dgp=dgp, methods={"kao": {"y": "a", "x": "b"}}, parameters={"K": 2})
    figure = mcframe.plot_sample(design, units=[1])
    assert legend(figure) == ["a", "b1", "b2"]
    assert "not finite" in figure.axes[0].texts[0].get_text()
    figure.savefig(io.BytesIO(), dpi=20)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"show": "zz"}, "Did you mean 'z'"),
        ({"show": "z[i,t]"}, "without an index"),
        ({"units": [5]}, "from 1 to 4"),
        ({"units": 2}, "a list"),
    ],
)
def test_a_wrong_choice_of_paths_is_named(choice, message):
    with pytest.raises(mcframe.InputError, match=message):
        mcframe.plot_sample(design_of(), **choice)


def test_sizes_on_the_command_line():
    assert parse_size("6.5x4") == (6.5, 4)
    assert parse_size("25.4 x 12.7cm") == pytest.approx((10, 5))
    with pytest.raises(mcframe.InputError, match="16x10cm"):
        parse_size("big")


def test_the_command_draws_a_design():
    done = command("plot", design_of(), "--format", "svg", "--size", "5x4")
    assert done.returncode == 0, done.stderr
    assert ET.parse("results/study/paths.svg").getroot().get("width") == "360pt"
