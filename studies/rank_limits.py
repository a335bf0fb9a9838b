"""Simulate the limits of Johansen's statistics where an unrestricted term is absent from the data.

    python studies/rank_limits.py > mcframe/methods/tables/johansen-no-drift.csv

With m common trends, the trace and max statistics converge to the trace and the largest eigenvalue
of (∫ dW F') (∫ F F')⁻¹ (∫ F dW'), where F is the m-dimensional Brownian motion W less its mean
(c) or its linear trend (ct). Random walks of n steps miss these by a term in 1/n, which two values
of n on the same paths remove.
"""

import numpy as np

MOST_TRENDS, STEPS, PATHS, BATCH, SEED = 12, 1000, 200_000, 500, 1991
CASES = {"c": 1, "ct": 2}
HEAD = f"""\
# Moments of the limits of Johansen's statistics, where the series lack the drift (c) or the
# quadratic trend (ct) that the model allows. From {PATHS:,} paths, by studies/rank_limits.py.
test,trend,trends,mean,variance"""


def statistics(shocks: np.ndarray, terms: int) -> np.ndarray:
    """From (paths, steps, m) shocks, (paths, m, 2): trace and max for each number of trends."""
    fixed = np.linalg.qr(np.vander(np.arange(shocks.shape[1]), terms))[0]
    lagged = shocks.cumsum(axis=1) - shocks
    lagged -= fixed @ (fixed.T @ lagged)
    # The factor is triangular, so its leading block belongs to the leading walks.
    factor = np.linalg.cholesky(lagged.mT @ lagged)
    scaled = np.linalg.solve(factor, lagged.mT @ shocks)
    found = np.empty((len(shocks), MOST_TRENDS, 2))
    for m in range(1, MOST_TRENDS + 1):
        block = scaled[:, :m, :m]
        eigenvalues = np.linalg.eigvalsh(block @ block.mT)
        found[:, m - 1] = np.c_[eigenvalues.sum(axis=1), eigenvalues[:, -1]]
    return found


def main() -> None:
    generator = np.random.default_rng(SEED)
    draws: dict[str, list[np.ndarray]] = {trend: [] for trend in CASES}
    for _ in range(PATHS // BATCH):
        fine = generator.standard_normal((BATCH, STEPS, MOST_TRENDS))
        coarse = (fine[:, ::2] + fine[:, 1::2]) / np.sqrt(2)
        for trend, terms in CASES.items():
            draws[trend].append(np.array([statistics(fine, terms), statistics(coarse, terms)]))
    print(HEAD)
    for position, test in enumerate(("trace", "max")):
        for trend in CASES:
            fine, coarse = np.concatenate(draws[trend], axis=1)[..., position]
            means = 2 * fine.mean(axis=0) - coarse.mean(axis=0)
            variances = 2 * fine.var(axis=0) - coarse.var(axis=0)
            for m in range(MOST_TRENDS):
                print(f"{test},{trend},{m + 1},{means[m]:.2f},{variances[m]:.2f}")


if __name__ == "__main__":
    main()
