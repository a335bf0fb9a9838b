title: Power when the cointegrating relation has a level break
replications: 1000
parameters: {N: 10, T: 100}
grid:
  shift: [0, 10, 20]
  rho: [1, 0.9]
dgp: |
  fraction[i] ~ uniform(0.3, 0.7)
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  z[i,t] = rho * z[i,t-1] + u[i,t]
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = x[i,t] + shift * (t > floor(fraction[i] * T)) + z[i,t]
methods:
  kao:
measure:
  rejection: {size_adjust: {rho: 1}}
