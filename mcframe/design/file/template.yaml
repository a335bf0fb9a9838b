# A design: edit anything, then
#   mcframe check FILE     to validate it, and see how long it will take
#   mcframe run FILE       to get the table
#   mcframe compare FILE   to get size, power, a ranking and plots
title: Power against slow error correction
replications: 2000
seed: 1

# Values that all cells share. They may be expressions, such as 4 / T.
parameters:
  gamma: 1

# One cell for each combination. N and T must be here or in parameters.
grid:
  alpha: [0, -0.01, -0.02, -0.04]
  N: [10, 20]
  T: [100]

# ~ draws and = defines. [i] varies by unit, [t] by period and [i,t] by both.
# Lines may come in any order. A defined series is zero before t = 1.
# Draws: normal(mean, sd), uniform(low, high), student_t(df), chi_square(df), bernoulli(p).
dgp: |
  beta[i] ~ normal(0, 1)
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + alpha * (y[i,t-1] - beta[i] * x[i,t-1]) + gamma * v[i,t] + u[i,t]

# Each method tests y on x. `mcframe list` names them all.
methods:
  westerlund: {lags: 1, leads: 1, trend: c}
  pedroni: {trend: c}

# Raw size where alpha = 0, and size-adjusted power elsewhere.
measure:
  rejection: {level: 0.05, size_adjust: {alpha: 0}}
