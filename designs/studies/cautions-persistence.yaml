title: Size at 5% when the changes in the regressors are serially correlated
description: >
  The changes in each of K regressors are AR(1) with the coefficient phi, and y is an unrelated
  random walk. The bootstrap and the simulated nulls draw those changes independently.
replications: 1000
burn_in: 30
parameters: {N: 15}
grid:
  K: [1, 3]
  T: [60, 200]
  phi: [0, 0.4, 0.7]
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t,k] ~ normal(0, 1)
  w[i,t,k] = phi * w[i,t-1,k] + v[i,t,k]
  x[i,t,k] = x[i,t-1,k] + w[i,t,k]
  y[i,t] = y[i,t-1] + u[i,t]
methods:
  westerlund: {warp_speed: true}
  ecm-averages: {null_draws: 2000}
  cce-cointegration: {null_draws: 2000}
measure:
  rejection: {of: [Gt, Gt_boot, Pt, Pt_boot, t_bar, CADF_P], short_names: true}
table: {percent: true}
