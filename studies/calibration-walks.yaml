title: Random walks of many kinds, for the calibration study
description: >
  y is the sum of the regressors and a gap z. The null holds at rho = 1. With regressors: 0, z alone
  is tested for unit roots. calibration.py calibrates each panel as mcframe advise does.
replications: 500
burn_in: 30
parameters:
  N: 20
  T: 40
  regressors: 1
  K: max(regressors, 1)
  trend: c
  group: harsher
  rho: 1
  loading: 0       # 1 for a common factor in the steps of each series
  factor_ar: 0     # the factors' own autocorrelation
  drifting: 0      # 1 for autocorrelated steps, drifts and unequal scales
  drift_spread: 0.3
  faint: 0         # 1 for drifts too small to be seen in one unit
  ar_spread: 0     # 1 for autocorrelations from -0.3 to 0.6, by unit and series
  ma: 0
  early: 1         # the size of the steps in the first third
  garch: 0         # 1 for GARCH errors with skewed shocks
  feedback: 0      # 1 if the gap moves with present and past changes of x
  shared_x: 0      # 1 if all units have the same regressor
  unit_sizes: 0    # the standard deviation of the units' log sizes
  ragged: 0        # 1 if units start up to 15 periods late, and end up to 5 early
  breaks: 0        # the size of a change in each unit's drift of y, at mid-sample
  common_trend: 0  # 1 if the gaps' only unit root is one that they share
grid:
  process:
    - {name: independent, group: plain}
    - {name: independent wide, group: plain, N: 50, T: 25}
    - {name: factor, group: plain, loading: 1}
    - {name: factor long, group: plain, loading: 1, N: 8, T: 100}
    - {name: factor unit roots, group: plain, loading: 1, regressors: 0}
    - {name: drifting, group: plain, loading: 1, drifting: 1}
    - {name: drifting with trend, group: plain, loading: 1, drifting: 1, trend: ct}
    - {name: drifting three regressors, group: plain, loading: 1, drifting: 1, trend: ct, regressors: 3, T: 30}
    - {name: faint drifts, group: plain, faint: 1}
    - {name: factor unbalanced, group: plain, loading: 1, ragged: 1}
    - {name: drifting unbalanced unit roots, group: plain, loading: 1, drifting: 1, ragged: 1, trend: ct, regressors: 0}
    - {name: independent shortest, group: plain, N: 30, T: 10}
    - {name: variance shift, early: 3}
    - {name: moving average, ma: -0.4}
    - {name: moving average unit roots, ma: -0.4, regressors: 0, trend: ct}
    - {name: wide and short, drifting: 1, drift_spread: 0, N: 150, T: 15}
    - {name: persistent factor, loading: 1, factor_ar: 0.6}
    - {name: unequal dynamics, ar_spread: 1}
    - {name: GARCH and feedback, garch: 1, feedback: 1, loading: 1}
    - {name: shared regressor and unequal sizes, shared_x: 1, unit_sizes: 1.5, drifting: 1, loading: 1}
    - {name: breaks in the drift, group: harsher, breaks: 0.5, trend: ct}
    - {name: only a common unit root, group: shared trends, common_trend: 1}
    - {name: independent 0.9, group: power, rho: 0.9}
    - {name: drifting with trend 0.7, group: power, loading: 1, drifting: 1, trend: ct, rho: 0.7}
    - {name: factor unbalanced 0.8, group: power, loading: 1, ragged: 1, rho: 0.8}
    - {name: factor unit roots 0.9, group: power, loading: 1, regressors: 0, rho: 0.9}
observed: (t > ragged * 5 * mod(i, 4)) * (t <= T - ragged * 5 * (mod(i, 5) == 0))
dgp: |
  size[t] = 1 + (early - 1) * (t <= T / 3)
  unit_size[i] ~ lognormal(0, unit_sizes)

  gx[t,k] ~ normal(0, sqrt(1 - factor_ar**2))
  fx[t,k] = factor_ar * fx[t-1,k] + gx[t,k]
  lx[i,k] ~ normal(1, 0.5)
  ex[i,t,k] ~ normal(0, 1)
  ax[i,k] ~ uniform(-0.3, 0.6)
  mx[i,k] ~ normal(1, drift_spread)
  dx[i,t,k] = (0.3 * drifting + ar_spread * ax[i,k]) * dx[i,t-1,k]
    + size[t] * (ex[i,t,k] + loading * lx[i,k] * fx[t,k])
  own_x[i,t,k] = own_x[i,t-1,k] + dx[i,t,k] + drifting * mx[i,k]
    + faint * (0.15 + (mx[i,k] - 1) / 3)
  x[i,t,k] = (1 - shared_x) * own_x[i,t,k] + shared_x * own_x[1,t,k]

  gz[t] ~ normal(0, sqrt(1 - factor_ar**2))
  fz[t] = factor_ar * fz[t-1] + gz[t]
  lz[i] ~ normal(1, 0.5)
  ez[i,t] ~ normal(0, 1)
  skewed[i,t] ~ chi_square(5)
  h[i,t] = 0.1 + 0.2 * g[i,t-1]**2 + 0.7 * h[i,t-1]
  g[i,t] = sqrt(h[i,t]) * (skewed[i,t] - 5) / sqrt(10)
  e[i,t] = size[t] * ((1 - garch) * ez[i,t] + garch * g[i,t] + loading * lz[i] * fz[t])
  az[i] ~ uniform(-0.3, 0.6)
  dz[i,t] = (0.2 * drifting + ar_spread * az[i]) * dz[i,t-1] + e[i,t] + ma * e[i,t-1]
    + feedback * (0.5 * dx[i,t-1,1] - 0.6 * dx[i,t,1])
  sz[i] ~ lognormal(0, 0.4 * drifting)
  mz[i] ~ normal(0.5, drift_spread)
  change[i] ~ normal(0, breaks)
  own_z[i,t] = rho * (1 - 0.3 * common_trend) * own_z[i,t-1] + sz[i] * dz[i,t]
    + (rho == 1) * drifting * mz[i] + faint * (0.1 + (mz[i] - 0.5) / 3) + (t > T / 2) * change[i]
  walk[t] = walk[t-1] + gz[t]
  z[i,t] = own_z[i,t] + common_trend * lz[i] * walk[t]

  y[i,t] = unit_size[i] * ((regressors > 0) * sum(k, x[i,t,k]) + z[i,t])
methods:
  westerlund: {trend: trend, lags: 0}
