title: "Size of Kao's tests when the series drift (his Theorem 4)"
description: >
  With unit trends in the regression (trend = ct), the statistics use the constants of Theorem 4.
  The plain within regression (trend = c) copes with a drift in x, but not with one in y.
replications: 2000
seed: 1
grid:
  drift:
    - {name: x, in_y: 0}
    - {name: x and y, in_y: 1}
  N: [50]
  T: [50, 200, 500]
dgp: |
  gamma[i] ~ uniform(0.5, 1.5)
  delta[i] ~ uniform(0.5, 1.5)
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + gamma[i] + v[i,t]
  y[i,t] = y[i,t-1] + in_y * delta[i] + u[i,t]
methods:
  theorem4: {method: kao, trend: ct}
  within: {method: kao, trend: c}
table:
  rows: [statistic]
  columns: [drift, T]
