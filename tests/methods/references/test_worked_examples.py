"""Small panels of integers whose statistics were computed by separate programs."""

import pytest
from helpers import values, worked_example

from mcframe.method_lookup import make_method

PANEL = worked_example(40, 23, 29)
ORIGINAL = {"conventions": "original", "trend": "n", "bandwidth": 3}


def close(**expected):
    return pytest.approx(expected, abs=6e-7)


def test_westerlund_with_fixed_orders():
    found = values("westerlund", PANEL, lags=1, leads=1, **ORIGINAL)
    assert found == close(Gt=0.380361, Ga=1.383092, Pt=0.417942, Pa=0.694136)


def test_westerlund_with_orders_chosen_by_aic():
    options = {"lags": [0, 3], "leads": "0-3", **ORIGINAL}
    found = values("westerlund", PANEL, **options)
    assert found == close(Gt=-2.079605, Ga=-6.541509, Pt=-1.865471, Pa=-3.590472)
    units = make_method("westerlund", options).compute(PANEL).units
    assert units["lags"].tolist() == [[3, 2, 3]]
    assert units["leads"].tolist() == [[1, 0, 3]]


def test_pedroni():
    assert values("pedroni", PANEL, tests="semiparametric", **ORIGINAL) == close(
        group_Zt=-1.659651, group_Zrho=-5.645105, panel_Zt=-1.671183, panel_Zrho=-5.802194
    )


def test_kao_and_the_within_regression():
    panel = worked_example(12, 11, 13)
    assert values("kao", panel, conventions="original") == close(
        DF_rho=-1.089084, DF_t=-0.268436, DF_rho_star=0.050439, DF_t_star=0.465925, ADF=-0.134823
    )
    assert values("lsdv", panel, conventions="original") == close(
        beta=0.572230, se=0.572230 / 3.550601, t=3.550601, r2=0.282620, dw=0.843929
    )


def test_kpss():
    assert values("kpss", PANEL, per_unit=True) == close(
        pooled=0.838993, unit1=0.741849, unit2=0.817552, unit3=0.923833
    )
    assert values("kpss", PANEL, per_unit=True, estimator="sur", conventions="original") == close(
        pooled=1.004512, unit1=0.728089, unit2=0.848428, unit3=1.280857
    )
