title: Processes that are not random walks, for the calibration study
description: >
  y is a function of the regressors plus an equilibrium error z. There is no cointegration at
  rho = 1. With regressors: 0, z alone is tested for unit roots. The regressors are like log income
  per head, and z has steps of sd 0.05.
replications: 500
burn_in: 40
parameters:
  N: 20
  T: 40
  regressors: 1
  K: max(regressors, 1)
  trend: c
  rho: 1
  ragged: 0        # 1 if units start up to 15 periods late, and end up to 5 early
  # The last regressor. It is a random walk unless one of these is 1.
  square: 0        # the square of the first
  product: 0       # the product of the first two
  smooth: 0        # changes that are an AR(2) with the roots 0.97 and 0.7
  dummy: 0         # 0 until a date of the unit's own, and 1 from then on
  stationary: 0    # an AR(1) with the root 0.5
  # Cycles in z: an AR(2) whose shocks are this large, beside the steps of the walk.
  cycle: 0
  ar1: 1.2
  ar2: -0.5
  # 1 for growth that slows down in y and in x.
  slowdown: 0
  # A random walk that all units share, with steps this large beside their own shocks.
  shared: 0
  mean_loading: 1
  loading_sd: 0.5
  factor: 0        # the size of a common shock in the units' own errors
grid:
  process:
    - {name: square, group: other regressors, square: 1, regressors: 2, N: 10, T: 30, trend: ct}
    - {name: square unbalanced, group: other regressors, square: 1, regressors: 2, ragged: 1}
    - {name: interaction, group: other regressors, product: 1, regressors: 3, N: 10, T: 30, trend: ct}
    - {name: smooth, group: other regressors, smooth: 1, regressors: 2, N: 10, T: 30, trend: ct}
    - {name: smooth unbalanced, group: other regressors, smooth: 1, regressors: 2, ragged: 1}
    - {name: dummy, group: other regressors, dummy: 1, regressors: 2, N: 10, T: 30}
    - {name: stationary, group: other regressors, stationary: 1, regressors: 2, N: 10, T: 30}
    - {name: cycle, group: cycles, cycle: 1}
    - {name: large cycle unbalanced, group: cycles, cycle: 2, ragged: 1, trend: ct}
    - {name: cycle unit roots, group: cycles, cycle: 1, regressors: 0}
    - {name: slowdown, group: curved trends, slowdown: 1}
    - {name: slowdown unbalanced, group: curved trends, slowdown: 1, ragged: 1}
    - {name: slowdown unit roots, group: curved trends, slowdown: 1, regressors: 0}
    - {name: shared trend unbalanced, group: shared trends, shared: 0.5, rho: 0.7, ragged: 1}
    - {name: shared trend unit roots, group: shared trends, shared: 0.5, rho: 0.7, regressors: 0}
    - {name: loadings of both signs, group: shared trends, shared: 0.5, rho: 0.7, mean_loading: 0, loading_sd: 1}
    - {name: behind a common shock, group: shared trends, shared: 0.5, rho: 0.7, factor: 1}
    - {name: slow cycle unit roots, group: limits, cycle: 2, ar1: 0.8, ar2: 0, regressors: 0}
    - {name: small shared trend unit roots, group: limits, shared: 0.1, rho: 0.7, regressors: 0}
    - {name: independent 0.7, group: full verdict, rho: 0.7}
    - {name: with trend 0.5, group: full verdict, rho: 0.5, trend: ct}
    - {name: square 0.5, group: full verdict, rho: 0.5, square: 1, regressors: 2, N: 10, T: 30, trend: ct}
    - {name: independent unit roots 0.8, group: full verdict, rho: 0.8, regressors: 0}
observed: (t > ragged * 5 * mod(i, 4)) * (t <= T - ragged * 5 * (mod(i, 5) == 0))
dgp: |
  level[i,k] ~ normal(9, 0.5)
  growth[i,t,k] ~ normal(0.02, 0.03)
  x_speed[i,k] ~ uniform(1, 4)
  fading[t] = fading[t-1] + (t > 0) * exp(-t / 20)
  gained[i,t,k] = gained[i,t-1,k] + (t > 0) * (growth[i,t,k] - 0.02 * slowdown)
  income[i,t,k] = level[i,k] + gained[i,t,k] + slowdown * 0.03 * x_speed[i,k] * fading[t]

  v[i,t] ~ normal(0, 1)
  rate[i,t] = 1.67 * rate[i,t-1] - 0.679 * rate[i,t-2] + 0.0005 * v[i,t]
  population[i,t] = population[i,t-1] + 0.01 + rate[i,t]
  date[i] ~ uniform(0.25 * T, 0.75 * T)
  level_rate[i,t] = 0.5 * level_rate[i,t-1] + 0.03 * v[i,t]
  special = square + product + smooth + dummy + stationary
  last[i,t] = square * income[i,t,1]**2 + product * income[i,t,1] * income[i,t,min(2, K)]
    + smooth * population[i,t] + dummy * (t > date[i]) + stationary * level_rate[i,t]
  x[i,t,k] = (1 - special * (k == K)) * income[i,t,k] + (k == K) * last[i,t]

  e[i,t] ~ normal(0, 1)
  f[t] ~ normal(0, 1)
  factor_loading[i] ~ normal(1, 0.5)
  own[i,t] = rho * own[i,t-1] + e[i,t] + factor * factor_loading[i] * f[t]
  c_shock[i,t] ~ normal(0, 1)
  c[i,t] = ar1 * c[i,t-1] + ar2 * c[i,t-2] + cycle * c_shock[i,t]
  g[t] ~ normal(0, 1)
  walk[t] = walk[t-1] + g[t]
  loading[i] ~ normal(mean_loading, loading_sd)
  y_speed[i] ~ uniform(1, 4)
  z[i,t] = 0.05 * (own[i,t] + c[i,t] + shared * loading[i] * walk[t] + slowdown * y_speed[i] * fading[t])

  y[i,t] = (regressors > 0) * (1 - slowdown) * (income[i,t,1] - 0.05 * last[i,t]) + z[i,t]
methods:
  westerlund: {trend: trend, lags: 0}
