title: Bias of the slope estimators, and the coverage of their 95% intervals
description: >
  x is a random walk and the mean slope is 1. An endogenous error is correlated 0.5 with the change
  in x. The factor is a random walk in both x and the error. T is 50, or 20 where it is short.
replications: 2000
parameters: {N: 20, T: 50, spread: 0, correlation: 0, rho: 0, common: 0}
grid:
  process:
    - {name: unequal slopes, spread: 0.2}
    - {name: and a factor, spread: 0.2, common: 1}
    - {name: endogenous, correlation: 0.5}
    - {name: and AR(1), correlation: 0.5, rho: 0.5}
    - {name: all three, spread: 0.2, common: 1, correlation: 0.5, rho: 0.5}
    - {name: equal slopes}
    - {name: short and AR(1), correlation: 0.5, rho: 0.5, T: 20}
    - {name: short with all three, spread: 0.2, common: 1, correlation: 0.5, rho: 0.5, T: 20}
dgp: |
  slope[i] ~ normal(1, spread)
  a[i] ~ normal(1, 0.5)
  b[i] ~ normal(1, 0.5)
  g[t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  e[i,t] ~ normal(0, 1)
  f[t] = f[t-1] + g[t]
  w[i,t] = w[i,t-1] + v[i,t]
  u[i,t] = rho * u[i,t-1] + correlation * v[i,t] + sqrt(1 - correlation**2) * e[i,t]
  x[i,t] = w[i,t] + common * a[i] * f[t]
  y[i,t] = slope[i] * x[i,t] + common * b[i] * f[t] + u[i,t]
methods:
  mean-group:
  cce:
  fmols:
  dols:
  pooled:
  lsdv: {conventions: ols}
  amg:
  pmg:
  cs-ardl:
measure:
  bias:
    of: &slopes [pooled.beta, lsdv.beta, mean-group.beta, cce.beta, cce.beta_pooled, amg.beta,
      fmols.beta, dols.beta, dols.beta_pooled, pmg.beta, pmg.beta_mg, pmg.beta_dfe, cs-ardl.beta]
    true: 1
  coverage: {of: *slopes, true: 1}
  fmols by the spread: {coverage: fmols.beta, se: se_spread, true: 1}
  dols by the spread: {coverage: dols.beta, se: se_spread, true: 1}
  pooled dols clustered: {coverage: dols.beta_pooled, se: se_cluster, true: 1}
  length: {of: *slopes}
table:
  rows: [statistic]
  columns: [process]
  values: {process: '{}'}
