title: Power when only a share of the units is cointegrated
replications: 1000
parameters: {N: 20, T: 100}
grid:
  share: [0, 0.1, 0.25, 0.5, 1]
dgp: |
  rho[i] = 1 - 0.1 * (i <= share * N)
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  z[i,t] = rho[i] * z[i,t-1] + u[i,t]
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = x[i,t] + z[i,t]
methods:
  westerlund: {lags: 0}
measure:
  rejection: {size_adjust: {share: 0}}
