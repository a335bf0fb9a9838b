"""Where tables, pages and plots meet: one run must read the same in each."""

from pathlib import Path

import pytest

import mcframe
from mcframe.errors import InputError

DESIGN = """
title: Two <Kaos>
replications: 40
parameters: {N: 3, T: 30}
grid: {rho: [1, 0.8, 0.5]}
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  e[i,t] = rho * e[i,t-1] + u[i,t]
  y[i,t] = x[i,t] + e[i,t]
methods:
  a: {method: kao, lags: 0}
  b: {method: kao, lags: 2}
measure:
  rejection: {size_adjust: {rho: 1}}
"""


def written(text=DESIGN):
    Path("d.yaml").write_text(text)
    return "d.yaml"


def test_a_short_name_means_the_same_tests_in_a_plot_as_in_a_comparison():
    result = mcframe.compare(written(), statistics="ADF", jobs=1)
    (legend,) = result.plots(statistics="ADF")["power"].legends
    drawn = {text.get_text().split()[-1] for text in legend.get_texts()[:-1]}
    assert drawn == set(result.ranking.statistic) == {"a.ADF", "b.ADF"}


def test_a_comparison_without_p_values_says_why_it_has_no_raw_rates():
    result = mcframe.compare(
        written(), {"box-tiao": {"lags": 0}}, statistics="trace_r0", null={"rho": 1}, jobs=1
    )
    with pytest.raises(InputError, match="no part 'table': it needs a test with a p-value"):
        result.report(part="table")


def test_a_heading_keeps_its_title_in_html():
    result = mcframe.compare(written(), statistics="ADF", jobs=1)
    assert "Comparison of tests: Two &lt;Kaos&gt;" in result._repr_html_()


def test_a_plot_calls_no_rate_power_that_the_tables_do_not():
    text = DESIGN.replace("size_adjust", "critical_values").replace("[1, 0.8", "[0.8")
    result = mcframe.run(written(text), jobs=1)
    with pytest.raises(InputError, match="no part 'power'"):
        result.report(part="power")
    title = result.plots(statistics="a.ADF")["power"].get_suptitle()
    assert title.startswith("Rejection rates at simulated critical values")


def test_plots_of_an_unfinished_run_say_so_and_go_when_it_finishes():
    def stop(share, done, wanted):
        if share > 0.4:  # The cells with T = 30 are done.
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mcframe.run(written(), reps=1500, out="out", jobs=1, progress=stop, set={"T": [30, 40]})
    unfinished = mcframe.load_result("out")
    plots = unfinished.plots(statistics="a.ADF")
    assert len(plots) > 1
    assert all("(unfinished)" in figure.get_suptitle() for figure in plots.values())
    assert unfinished.save_plots(statistics="a.ADF", format="svg")
    mcframe.run("d.yaml", reps=1500, out="out", jobs=1, set={"T": [30, 40]})
    assert not list(Path("out").glob("*.svg"))


def test_a_first_run_leaves_the_pictures_that_it_finds():
    Path("out").mkdir()
    Path("out/power.png").write_text("mine")
    mcframe.run(written(), out="out", jobs=1)
    assert Path("out/power.png").read_text() == "mine"
