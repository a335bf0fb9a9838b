title: Size at 5% of the rank tests, for three series of rank 1 at a large T
description: >
  Johansen's limit for an unrestricted constant presumes a drift, and that for a trend a quadratic
  trend. The bootstrap rebuilds the series with no deterministic terms, so it presumes neither.
replications: 1000
parameters: {N: 1, T: 400}
grid:
  model:
    - {name: no terms, terms: n, drift: 0, growth: 0}
    - {name: constant, terms: c, drift: 0, growth: 0}
    - {name: constant and drift, terms: c, drift: 0.5, growth: 0}
    - {name: trend and growing drift, terms: ct, drift: 0.5, growth: 0.005}
dgp: |
  e1[t] ~ normal(drift + growth * t, 1)
  e2[t] ~ normal(0, 1)
  e3[t] ~ normal(0, 1)
  a[t] = a[t-1] + e1[t]
  b[t] = b[t-1] + e2[t]
  c[t] = b[t] + e3[t]
methods:
  johansen: {series: [a, b, c], trend: terms, rank: 1, bootstrap: 99}
  box-tiao: {series: [a, b, c], trend: terms, rank: 1, bootstrap: 99}
table:
  rows: [statistic]
  columns: [model]
  values: {model: '{}'}
