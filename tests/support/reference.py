"""Plain NumPy versions of the statistics: one panel, one unit at a time, no shared code.

y is (T, N) and x is (T, N, K); for Westerlund they are lists of units, which may differ in length.
"""

import numpy as np


def ols(y, columns):
    design = np.column_stack(columns) if len(columns) else np.empty((len(y), 0))
    norms = np.linalg.norm(design, axis=0)
    coefficients = np.linalg.lstsq(design / norms, y, rcond=1e-15)[0] / norms
    return coefficients, y - design @ coefficients


def bartlett(w, bandwidth):
    lagged = sum((1 - j / (bandwidth + 1)) * (w[j:] @ w[:-j]) for j in range(1, bandwidth + 1))
    return (w @ w + 2 * lagged) / len(w)


def deterministic(trend, t):
    return [np.ones(len(t)), t.astype(float)][: ["n", "c", "ct"].index(trend)]


def ecm_columns(y, x, trend, p, q, t):
    """The own block, lagged y first, and the block of changes in x."""
    own = [y[t - 1], *deterministic(trend, t), *x[t - 1].T]
    own += [y[t - j] - y[t - j - 1] for j in range(1, p + 1)]
    shifts = range(-q, p + 1) if q is not None else ()
    return own, [column for j in shifts for column in (x[t - j] - x[t - j - 1]).T]


def ecm_orders(y, x, trend, lags, leads, conventions):
    best, periods = (np.inf,), len(y)
    for p in range(lags[1], lags[0] - 1, -1):
        for q in range(leads[1], leads[0] - 1, -1):
            common = conventions == "textbook"
            t = (
                np.arange(lags[1] + 1, periods - leads[1])
                if common
                else np.arange(p + 1, periods - q)
            )
            own, block = ecm_columns(y, x, trend, p, q, t)
            e = ols(y[t] - y[t - 1], own + block)[1]
            n, k, fit = len(t), len(own + block), np.log(e @ e / len(t))
            score = {
                "textbook": fit + 2 * k / n,
                "stata": n * (1 + np.log(2 * np.pi) + fit) + 2 * k,
                "original": fit + 2 * (p + q + 1) / (periods - lags[1] - leads[1]),
            }[conventions]
            if score < best[0]:
                best = (score, p, q)
    return best[1:]


def ecm_unit(y, x, trend, p, q, bandwidth, conventions):
    t = np.arange(p + 1, len(y) - q)
    own, block = ecm_columns(y, x, trend, p, q, t)
    coefficients, e = ols(y[t] - y[t - 1], own + block)
    purged = ols(own[0], own[1:] + block)[1]
    rows = np.arange(p + 1, len(y)) if conventions == "stata" else t
    longer = np.column_stack(ecm_columns(y, x, trend, p, None, rows)[0])
    u = y[rows] - y[rows - 1] - longer @ coefficients[: len(own)]
    dy = np.diff(y) if conventions == "stata" else y[t] - y[t - 1]
    if trend == "ct" and conventions != "original":
        dy = dy - dy.mean()
    ratio = np.sqrt(bartlett(u, bandwidth) / bartlett(dy, bandwidth))
    k = len(own + block) * (conventions != "original")
    return coefficients[0], purged @ purged, e @ e, ratio, len(t) - k, k


def westerlund(ys, xs, trend, lags, leads, bandwidth, conventions):
    units = list(zip(ys, xs, strict=True))
    orders = [ecm_orders(y, x, trend, lags, leads, conventions) for y, x in units]
    lengths = np.array([len(y) for y in ys])

    def fit(orders):
        pairs = zip(units, orders, strict=True)
        return np.array([ecm_unit(*u, trend, *o, bandwidth, conventions) for u, o in pairs]).T

    a, h, rss, ratio, m, k = fit(orders)
    result = {"Gt": np.mean(a / np.sqrt(rss / (m * h)))}
    if conventions == "textbook":
        result["Ga"], multiplier = np.mean(lengths * a / ratio), lengths.mean()
    else:
        result["Ga"] = np.average(m * a / ratio, weights=lengths)
        p, q = np.mean(orders, axis=0).astype(int)
        a, h, rss, ratio, _, k = fit([(p, q)] * len(units))
        m = multiplier = np.average(lengths, weights=lengths) - p - q - 1 - k[0]
    pooled = np.sum(a * h / ratio) / h.sum()
    result["Pt"] = pooled * np.sqrt(h.sum() / np.mean(rss / (m * ratio**2)))
    result["Pa"] = multiplier * pooled
    return result


def adf(r, lags, trend="n"):
    """The purged lagged level, the purged change, and the residuals."""
    t = np.arange(lags + 1, len(r))
    others = deterministic(trend, t) + [r[t - j] - r[t - j - 1] for j in range(1, lags + 1)]
    level, change = ols(r[t - 1], others)[1], ols(r[t] - r[t - 1], others)[1]
    return level, change, ols(change, [level])[1]


def pedroni(y, x, trend, lags, bandwidth, weighted):
    periods, rows = len(y), []
    for i in range(y.shape[1]):
        r = ols(y[:, i], [*deterministic(trend, np.arange(periods)), *x[:, i].T])[1]
        level, change, w = adf(r, 0)
        omega = bartlett(w, bandwidth)
        c = level @ change - periods * (omega - np.mean(w**2)) / 2
        steps = [*np.diff(x[:, i], axis=0).T, *[np.ones(periods - 1)] * (trend == "ct")]
        scale = bartlett(ols(np.diff(y[:, i]), steps)[1], bandwidth)
        level_a, change_a, e = adf(r, lags)
        rows.append(
            (level @ level, c, omega, scale, level_a @ level_a, level_a @ change_a, np.mean(e**2))
        )
    a, c, omega, scale, a_star, b_star, s_star = np.array(rows).T
    w = 1 / scale if weighted else 1
    return {
        "panel_v": periods**2 / np.mean(a / scale),
        "panel_Zrho": periods * np.mean(w * c) / np.mean(w * a),
        "panel_Zt": np.mean(w * c) / np.sqrt(np.mean(w * a) * np.mean(w * omega)),
        "panel_ADF": np.mean(w * b_star) / np.sqrt(np.mean(w * a_star) * np.mean(w * s_star)),
        "group_Zrho": np.mean(periods * c / a),
        "group_Zt": np.mean(c / np.sqrt(omega * a)),
        "group_ADF": np.mean(b_star / np.sqrt(s_star * a_star)),
    }


def kao(y, x, trend, lags, bandwidth, conventions):
    periods, count, regressors = x.shape
    original = conventions == "original"
    dummies = [
        np.kron(row, d) for row in np.eye(count) for d in deterministic(trend, np.arange(periods))
    ]
    e = ols(y.T.ravel(), [x[:, :, k].T.ravel() for k in range(regressors)] + dummies)[1]
    e = e.reshape(count, periods)
    divisor = count * (periods - 1) - 1 if original else count * periods

    def pooled(lags, common):
        if common:
            t = np.arange(lags + 1, periods)
            others = [(e[:, t - j] - e[:, t - j - 1]).ravel() for j in range(1, lags + 1)]
            level = ols(e[:, t - 1].ravel(), others)[1]
            change = ols((e[:, t] - e[:, t - 1]).ravel(), others)[1]
        else:
            level, change, _ = np.concatenate([adf(unit, lags) for unit in e], axis=1)
        (slope,), v = ols(change, [level])
        return slope, slope * np.sqrt(level @ level * divisor / (v @ v))

    g = np.diff(np.dstack([y, x]), axis=0)
    g = g - g.mean(axis=0) if trend == "ct" else g
    products = [np.einsum("tia,tib->ab", g[k:], g[: len(g) - k]) for k in range(bandwidth + 1)]
    short = products[0] / periods
    lagged = sum((1 - k / (bandwidth + 1)) * (c + c.T) for k, c in enumerate(products) if k)
    long = short + lagged / (periods - original)
    q = np.linalg.inv(long)[0, 0] / np.linalg.inv(short)[0, 0]
    (r, t), t_adf = pooled(0, True), pooled(lags, original)[1]

    def a(q):
        if trend == "ct":
            return np.sqrt(count) * (periods * r + 7.5 * q) / np.sqrt(15 / 4 + 2475 / 112 * q**2)
        return np.sqrt(count) * (periods * r + 3 * q) / np.sqrt(3 + 7.2 * q**2)

    def b(t, q):
        if trend == "ct":
            return (t + np.sqrt(3.75 * count * q)) / np.sqrt(1 / (4 * q) + 165 / 448 * q)
        return (t + np.sqrt(1.5 * count * q)) / np.sqrt(0.5 / q + 0.3 * q)

    return {
        "DF_rho": a(1),
        "DF_t": b(t, 1),
        "DF_rho_star": a(q),
        "DF_t_star": b(t, q),
        "ADF": b(t_adf, q),
    }


def kpss(y, x, trend, lags, leads, bandwidth, sur):
    t, count = np.arange(lags + 1, len(y) - leads), y.shape[1]
    designs = [
        [*deterministic(trend, t), *x[t, i].T]
        + [c for j in range(-leads, lags + 1) for c in (x[t - j, i] - x[t - j - 1, i]).T]
        for i in range(count)
    ]
    e = np.array([ols(y[t, i], designs[i])[1] for i in range(count)])
    if sur:
        whiten = np.kron(np.linalg.inv(np.linalg.cholesky(e @ e.T)), np.eye(len(t)))
        stacked = np.array(
            [np.kron(np.eye(count)[i], c) for i in range(count) for c in designs[i]]
        ).T
        slopes = ols(whiten @ y[t].T.ravel(), list((whiten @ stacked).T))[0]
        e = (y[t].T.ravel() - stacked @ slopes).reshape(count, -1)
    a = (e.cumsum(axis=1) ** 2).sum(axis=1) / len(t) ** 2
    v = np.array([bartlett(unit, bandwidth) for unit in e])
    return {"pooled": a.mean() / v.mean()} | {f"unit{i + 1}": a[i] / v[i] for i in range(count)}


def box_tiao(series, lags, all_lags):
    t = np.arange(lags + 1, len(series))
    lagged = [c for j in range(1, lags + 1) for c in (series[t - j] - series[t - j - 1]).T]
    removed = [np.ones(len(t))] + ([] if all_lags else lagged)
    past = list(series[t - 1].T) + (lagged if all_lags else [])
    now = np.array([ols(column, removed)[1] for column in series[t].T])
    errors = np.array([ols(column, removed + past)[1] for column in series[t].T])
    values, vectors = np.linalg.eig(np.linalg.solve(now @ now.T, now @ now.T - errors @ errors.T))
    order = np.argsort(values.real)
    return values.real[order], (vectors.real / vectors.real[0])[:, order]
