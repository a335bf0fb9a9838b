"""Faults that the tests must catch: `python tests/support/mutations.py [NAME ...]`.

Each is put into a temporary copy of the package, on which its test file must then fail.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from helpers import ROOT, committed_results

# The name, the file in mcframe/, its old text, the new text, and the file in tests/ that must fail.
MUTATIONS = [
    (
        "kao-ignores-unequal-lengths",
        "methods/cointegration/kao.py",
        "relative = lengths / lengths.mean()",
        "relative = lengths / lengths",
        "methods/families/test_applied_methods.py",
    ),
    (
        "the-simulated-null-ignores-the-spans",
        "methods/shared/simulated_null.py",
        "if panel.spans is None or panel.balanced:",
        "if True:",
        "methods/families/test_applied_methods.py",
    ),
    (
        "chained-averages-are-not-cumulated",
        "methods/shared/cross_section_averages.py",
        "averages = averages.cumsum(axis=1)",
        "averages = averages.copy()",
        "methods/families/test_applied_methods.py",
    ),
    (
        "pmg-stops-too-early",
        "methods/estimators/pmg_likelihood.py",
        "SETTLED, ROUNDING = 1e-9,",
        "SETTLED, ROUNDING = 1,",
        "methods/families/test_applied_methods.py",
    ),
    (
        "granger-miscounts-the-degrees-of-freedom",
        "methods/specification/granger.py",
        "(len(y) - 3 * lags - 1)",
        "(len(y) - 2 * lags - 1)",
        "methods/families/test_applied_methods.py",
    ),
    (
        "cd-star-forgets-its-bias",
        "methods/dependence/bias_corrected.py",
        "cd + bias * np.sqrt(periods / 2)",
        "cd",
        "methods/families/test_applied_methods.py",
    ),
    (
        "a-join-ignores-the-map-of-units",
        "data/joining/join.py",
        "unit_map.get(written) or unit_map.get(plain, plain)",
        "plain",
        "data/test_joining.py",
    ),
    (
        "analyse-takes-dependent-units-for-independent",
        "workflow/judgements.py",
        "return self is not Dependence.NOT_FOUND",
        "return False",
        "api/test_analyse.py",
    ),
    (
        "boswijks-wald-statistic-is-halved",
        "methods/cointegration/time_series.py",
        ".rss - fit.rss) / variance)",
        ".rss - fit.rss) / variance / 2)",
        "methods/families/test_time_series.py",
    ),
    (
        "pooled-forgets-the-dummies-degrees-of-freedom",
        "methods/estimators/pooled_regression.py",
        "return int(np.count_nonzero(counts))",
        "return 1",
        "methods/families/test_pooled_estimators.py",
    ),
    (
        "amg-does-not-cumulate-the-dummies",
        "methods/estimators/augmented_mean_group.py",
        "dummies.cumsum(axis=0)",
        "dummies",
        "methods/families/test_pooled_estimators.py",
    ),
    (
        "the-smallest-pvalue-is-not-corrected",
        "measures/combined_tests.py",
        "len(pvalues) * smallest",
        "smallest",
        "measures/test_combined_tests.py",
    ),
    (
        "monte-carlo-error-counts-as-fixed-draws",
        "analysis/fixed_draws.py",
        "np.cov(results.T)[0, 1]",
        "np.cov(results.T)[0, 0]",
        "analysis/test_fair_verdicts.py",
    ),
    (
        "two-sided-scores-are-one-sided",
        "measures/scores.py",
        "return np.abs(values - centre)",
        "return values",
        "design/test_null_cells.py",
    ),
    (
        "overall-power-is-the-first-cells",
        "analysis/ranking.py",
        "float(np.mean([c[test][0] for c in cells]))",
        "float(cells[0][test][0])",
        "api/test_compare.py",
    ),
    (
        "overall-resamples-are-the-first-cells",
        "analysis/ranking.py",
        "np.mean([c[test][1] for c in cells], axis=0)",
        "cells[0][test][1]",
        "api/test_compare.py",
    ),
    (
        "precision-leaves-the-null-cell-behind",
        "analysis/precision.py",
        "in (row.cell, row.quantity.reference):",
        "in (row.cell,):",
        "design/test_unused_parts.py",
    ),
    (
        "presample-shares-the-samples-stream",
        "dgp/random/standard_draws.py",
        'own, "before", 1 - min(first, start))',
        'own, "sample", 1 - min(first, start))',
        "dgp/test_streams.py",
    ),
    (
        "starting-value-ignores-the-burn-in",
        "dgp/simulation/block.py",
        "row = self.start - 1 + period - origin",
        "row = period - origin",
        "dgp/test_streams.py",
    ),
    (
        "one-bootstrap-stream-for-a-batch",
        "engine/tasks.py",
        "job.method.name, numbers[r])",
        "job.method.name, numbers[0])",
        "dgp/test_streams.py",
    ),
    (
        "cd-is-one-sided",
        "methods/dependence/lm_and_cd.py",
        'normal_test(z, z, "both")',
        'normal_test(z, z, "right")',
        "methods/test_conformance.py",
    ),
    (
        "kpss-variance-is-doubled",
        "methods/cointegration/kpss.py",
        "spread = variance *",
        "spread = 2 * variance *",
        "methods/test_conformance.py",
    ),
    (
        "panel-v-z-is-doubled",
        "methods/cointegration/pedroni.py",
        "np.sqrt(count / variance)",
        'np.sqrt(count / variance) * (2 if name == "panel_v" else 1)',
        "methods/test_conformance.py",
    ),
    (
        "harris-tzavalis-mean-is-wrong",
        "methods/unit_root/harris_tzavalis.py",
        "mean = -3 / (n + 1)",
        "mean = -2 / (n + 1)",
        "methods/test_conformance.py",
    ),
    (
        "factor-penalty-is-tripled",
        "methods/shared/principal_components.py",
        "np.log(left) + options *",
        "np.log(left) + 3 * options *",
        "methods/test_properties.py",
    ),
    (
        "fisher-rejects-on-the-left",
        "methods/unit_root/base.py",
        'return normal_test(z, z, "right")',
        'return normal_test(z, z, "left")',
        "methods/test_conformance.py",
    ),
    (
        "phillips-sul-z-rejects-on-the-right",
        "methods/unit_root/phillips_sul.py",
        '"Z": normal_test(z, z, "left")',
        '"Z": normal_test(z, z, "right")',
        "methods/test_conformance.py",
    ),
    (
        "one-failed-statistic-fails-the-joint-test",
        "calibration/pvalues.py",
        "np.fmin.reduce(",
        "np.minimum.reduce(",
        "calibration/test_agreement_with_designs.py",
    ),
    (
        "calibrated-size-is-always-at-five-percent",
        "calibration/pvalues.py",
        "usual_on_null < level",
        "usual_on_null < 0.05",
        "calibration/test_agreement_with_designs.py",
    ),
    (
        "every-slope-takes-the-first-regressor",
        "calibration/fit/process.py",
        "slope[i,k] * x[i,t,k]",
        "slope[i,k] * x[i,t,1]",
        "calibration/test_agreement_with_designs.py",
    ),
    (
        "the-smaller-pvalue-of-the-two-nulls-decides",
        "calibration/pvalues.py",
        "other.calibrated_pvalue > test.calibrated_pvalue",
        "other.calibrated_pvalue < test.calibrated_pvalue",
        "calibration/test_any_regressors.py",
    ),
    (
        "curves-count-chance-twice",
        "calibration/fit/kept_regressors.py",
        "sizes**2 - len(coefficients)",
        "sizes**2",
        "calibration/test_any_regressors.py",
    ),
    (
        "the-spectrum-ignores-the-regressions",
        "calibration/explanations/spectrum.py",
        "len(group.units) - 2 * leverage",
        "len(group.units)",
        "calibration/test_explanations.py",
    ),
    (
        "a-shared-trend-is-sought-in-the-mean-alone",
        "calibration/explanations/shared_trend.py",
        "MOST_PARTS = 3",
        "MOST_PARTS = 1",
        "calibration/test_explanations.py",
    ),
    (
        "an-explanation-without-a-pvalue-is-ruled-out",
        "calibration/verdict.py",
        "if not rejects(p, self.level)",
        "if p > self.level",
        "calibration/test_verdict.py",
    ),
    (
        "common-part-counts-absent-units",
        "calibration/fit/series.py",
        "np.maximum(self.has_change.sum(axis=1, keepdims=True), 1)",
        "self.has_change.shape[1]",
        "calibration/test_agreement_with_designs.py",
    ),
    (
        "a-lag-reaches-over-a-missing-period",
        "data/sample/formulas.py",
        "(distinct[ranks] == wanted) &",
        "(wanted >= 0) & (wanted <= distinct[-1]) &",
        "data/test_where.py",
    ),
    (
        "second-slope-has-the-first-standard-error",
        "measures/estimators.py",
        'replace("beta", "se", 1)',
        'replace("beta", "se", 1).replace("2", "1")',
        "design/test_cases_and_settings.py",
    ),
]


def run_tests(copy, test_file):
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", f"tests/{test_file}"],
        cwd=copy,
        # Python's cache would miss an edit that keeps a file's length, within the same second.
        env=os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )


def verdict(copy, file, old, new, test_file):
    """Whether the fault was caught, and by which test or why not."""
    path = copy / "mcframe" / file
    source = path.read_text("utf-8") if path.is_file() else ""
    if source.count(old) != 1:
        return False, f"NO LONGER APPLIES: {file} has its old text {source.count(old)} times"
    path.write_text(source.replace(old, new), "utf-8")
    done = run_tests(copy, test_file)
    path.write_text(source, "utf-8")
    for line in done.stdout.splitlines():
        if line.startswith("FAILED "):
            return True, "caught by " + line.removeprefix("FAILED ").partition(" - ")[0]
    return False, "SURVIVED" if done.returncode == 0 else f"DID NOT RUN\n{done.stdout}{done.stderr}"


def main(names):
    if unknown := set(names) - {name for name, *_ in MUTATIONS}:
        return f"there is no mutation called {', '.join(sorted(unknown))}"
    chosen = [mutation for mutation in MUTATIONS if not names or mutation[0] in names]
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("mcframe", "tests", "designs"):
            shutil.copytree(ROOT / part, copy / part)
        shutil.copytree(committed_results(), copy / "results")
        shutil.copy(ROOT / "pyproject.toml", copy)
        # A file that fails anyway would seem to catch everything.
        for test_file in sorted({mutation[-1] for mutation in chosen}):
            if (done := run_tests(copy, test_file)).returncode:
                return f"{test_file} fails with no fault put in:\n{done.stdout}{done.stderr}"
        for name, *mutation in chosen:
            caught, message = verdict(copy, *mutation)
            print(f"{name}: {message}", flush=True)
            missed += not caught
    return f"{missed} of {len(chosen)} faults were not caught" if missed else None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
