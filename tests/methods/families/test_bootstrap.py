import numpy as np
import pytest
import reference
from helpers import as_panel, random_walks, rank_copy, values

from mcframe import InputError
from mcframe.methods.base import seeded_streams
from mcframe.methods.cointegration.westerlund import statistics
from mcframe.methods.cointegration.westerlund.bootstrap import NullModel
from mcframe.methods.rank import bootstrap
from mcframe.methods.shared.error_correction import EcmSpecification
from mcframe.panel import Panel


def rebuilt(panel, spec, draws=3):
    null = NullModel(panel, spec, "original")
    _, sources, dates = next(null.batches(seeded_streams(1), draws, draws))
    return null, dates, null.rebuild(sources, dates)


def test_rebuilt_panels_follow_the_recipe():
    y, x = random_walks(1, 40, 3)
    _, dates, panel = rebuilt(as_panel(y, x), EcmSpecification("c", 1, (2, 2), (1, 1), False))
    t = np.arange(3, 39)
    for i in range(3):
        own, block = reference.ecm_columns(y[:, i], x[:, i], "c", 2, 1, t)
        slopes, e = reference.ols(y[t, i] - y[t - 1, i], [own[1], *own[3:], *block])
        drawn = dates[:, 2] - 3
        dx = (block[1] - block[1].mean())[drawn]
        dy = np.zeros(42)
        for s in range(2, 42):
            dy[s] = slopes[1:3] @ dy[[s - 1, s - 2]] + slopes[3:] @ dx[s - np.arange(-1, 3)]
            dy[s] += e[drawn[s]]
        np.testing.assert_allclose(panel.y[:, 2, i], dy[2:].cumsum(), atol=1e-9)
        np.testing.assert_allclose(panel.x[0, :, 2, i], dx[2:42].cumsum(), atol=1e-9)


def test_each_unit_keeps_its_own_leads_whichever_unit_is_last():
    y, x = random_walks(2, 60, 6)
    options = {"lags": [0, 2], "leads": [0, 3], "bootstrap": 50, "conventions": "textbook"}
    forward = values("westerlund", as_panel(y, x), "bootstrap_pvalue", **options)
    assert forward == values(
        "westerlund", as_panel(y[:, ::-1], x[:, ::-1]), "bootstrap_pvalue", **options
    )


def test_units_of_an_unbalanced_panel_share_their_dates():
    rng = np.random.default_rng(3)
    y = (rng.normal(size=(80, 1)) + 0.1 * rng.normal(size=(80, 2))).cumsum(axis=0)
    whole = as_panel(y, rng.normal(size=(80, 2, 1)).cumsum(axis=0))
    panel = Panel(whole.y, whole.x, np.array([[0, 70], [15, 80]]))
    copy = rebuilt(panel, EcmSpecification("c", 1, (0, 0), (0, 0), False))[2]
    assert np.corrcoef(np.diff(copy.y[15:70, 0], axis=0).T)[0, 1] > 0.9
    with pytest.raises(InputError, match="every unit has a residual"):
        values("westerlund", Panel(whole.y, whole.x, np.array([[0, 40], [35, 80]])), bootstrap=9)


def test_the_size_of_a_batch_changes_no_pvalue(monkeypatch):
    panel = as_panel(*random_walks(4))
    expected = values("westerlund", panel, "bootstrap_pvalue", bootstrap=40)
    monkeypatch.setattr(statistics, "BOOTSTRAP_BATCH", 7 * panel.y.size)
    assert values("westerlund", panel, "bootstrap_pvalue", bootstrap=40) == expected


@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("rank", [1, 2])
def test_the_rank_bootstrap_runs_the_fitted_model(lags, rank):
    from statsmodels.tsa.vector_ar.vecm import VECM

    y, x = random_walks(5, 70, 1, 2)
    series, rows = np.column_stack([y, x[:, 0]]), 69 - lags
    fit = VECM(series, k_ar_diff=lags, coint_rank=rank, deterministic="n").fit()
    errors = (fit.resid - fit.resid.mean(axis=0)) * np.sqrt(rows / (rows - 3 * lags))
    order, expected = np.arange(rows)[::-1], series.copy()
    for t in range(lags + 1, 70):
        fitted = sum(matrix @ expected[t - 1 - j] for j, matrix in enumerate(fit.var_rep))
        expected[t] = fitted + errors[order[t - lags - 1]]
    np.testing.assert_allclose(rank_copy(series, lags, rank, order), expected, atol=1e-6)


def test_stationary_bootstrap_runs_have_the_asked_mean_length():
    rows = bootstrap.resampled_rows(np.random.default_rng(6), 200, 500, 4)
    assert np.mean(np.diff(rows) % 500 != 1) == pytest.approx(0.25, abs=0.01)
