title: Rejections of rank 2 at 5% by the Johansen and Box-Tiao tests
description: >
  A stand-in for the paper's money-demand application, whose data are not public; it is not in the
  paper. Two countries each have one cointegrating relation. The rank is 2 when phi = 1, and 3 when
  the two interest rates are cointegrated as well.
replications: 1000
seed: 1
burn_in: 50
parameters: {N: 1, T: 62}
grid:
  differences: [2, 0]
  phi: [1, 0.8, 0.7, 0.5]
dgp: |
  e1[t] ~ normal(0, 1)
  e2[t] ~ normal(0.5 * e1[t], sqrt(0.75))
  e3[t] ~ normal(0, 1)
  e4[t] ~ normal(0, 1)
  z1[t] = 0.5 * z1[t-1] + e1[t]
  z2[t] = 0.5 * z2[t-1] + e2[t]
  # Unit-root parts start from zero after the burn-in.
  q1[t] = (t > 0) * (q1[t-1] + e3[t])
  spread[t] = max(t > 0, phi < 1) * (phi * spread[t-1] + e4[t])
  q2[t] = q1[t] + spread[t]
  v1[t] = z1[t] - q1[t]
  v2[t] = z2[t] - q2[t]
methods:
  johansen: {series: [v1, q1, v2, q2], lags: differences, rank: 2, bootstrap: 199}
  box-tiao: {series: [v1, q1, v2, q2], lags: differences, rank: 2, bootstrap: 199}
  all-lags: {method: box-tiao, series: [v1, q1, v2, q2], lags: differences, rank: 2, bootstrap: 199, all_lags: true}
measure:
  rejection:
    of:
      asymptotic trace: johansen.trace_r2
      bootstrap trace: johansen.trace_r2_boot
      bootstrap maximum: johansen.max_r2_boot
      bootstrap Box-Tiao: box-tiao.trace_r2
      Box-Tiao on all lags: all-lags.trace_r2
table:
  labels: {differences: lagged differences, phi: $\varphi$}
