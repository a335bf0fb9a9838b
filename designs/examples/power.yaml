title: Power against slow error correction
replications: 2000
seed: 1
parameters: {gamma: 1}
grid:
  alpha: [0, -0.01, -0.03]
  N: [10, 20]
  T: [100]
dgp: |
  beta[i] ~ normal(0, 1)
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + alpha * (y[i,t-1] - beta[i] * x[i,t-1]) + gamma * v[i,t] + u[i,t]
methods:
  westerlund: {lags: 1, leads: 1, trend: c}
  pedroni: {trend: c}
measure:
  rejection: {level: 0.05, size_adjust: {alpha: 0}}
