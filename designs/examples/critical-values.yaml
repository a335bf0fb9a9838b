title: Finite-sample critical values of Gt and Pa
replications: 5000
grid:
  N: [5, 20]
  T: [30, 100]
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + u[i,t]
methods:
  westerlund: {lags: 1}
measure:
  quantiles: {of: [Gt, Pa], probabilities: [0.01, 0.05, 0.10], short_names: true}
