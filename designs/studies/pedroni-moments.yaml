title: The moments of Pedroni's group_Zrho with one regressor and no deterministic terms
description: The listed mean is -6.84. The textbook conventions use the mean simulated here.
replications: 200000
parameters: {N: 1}
grid:
  T: [2000]
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + u[i,t]
methods:
  pedroni: {trend: n, bandwidth: 0, tests: semiparametric, conventions: original}
measure:
  formula:
    of: {mean: mean(group_Zrho), variance: var(group_Zrho)}
table: {digits: 2}
