title: How often the slope estimators reject a true slope, with three endogenous regressors
description: >
  The three regressors are random walks, and every slope is 1. The error's shock has the given
  correlation with the change in each regressor. Each regression has a trend. The t-tests are of the
  first slope, at the 5% level.
replications: 2000
parameters: {N: 20, K: 3, correlation: 0, rho: 0}
grid:
  process:
    - {name: correlation 0.15, correlation: 0.15}
    - {name: correlation 0.3, correlation: 0.3}
    - {name: and AR(1), correlation: 0.3, rho: 0.5}
  T: [30, 50, 100]
dgp: |
  v[i,t,k] ~ normal(0, 1)
  e[i,t] ~ normal(0, 1)
  shock[i,t] = correlation * sum(k, v[i,t,k]) + sqrt(1 - K * correlation**2) * e[i,t]
  u[i,t] = rho * u[i,t-1] + shock[i,t]
  x[i,t,k] = x[i,t-1,k] + v[i,t,k]
  y[i,t] = sum(k, x[i,t,k]) + u[i,t]
methods:
  mean-group: {trend: ct, null: 1}
  fmols: {trend: ct, null: 1}
  dols: {trend: ct, null: 1}
  pmg: {trend: ct, null: 1}
  cs-ardl: {trend: ct, null: 1, average_lags: 1}
measure:
  rejection:
    of: [mean-group.t1, fmols.t1, fmols.t_spread1, dols.t1, dols.t_spread1, pmg.t1, pmg.t_mg1,
      pmg.t_dfe1, cs-ardl.t1]
table:
  rows: [statistic]
  columns: [process, T]
  values: {process: '{}'}
  percent: true
  digits: 1
