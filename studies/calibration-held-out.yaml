title: Processes on which the calibration was not tuned
description: >
  The method was fixed before these were first run, and it was not changed for them. None has
  cointegration. With regressors: 0, z alone is tested for unit roots.
replications: 500
burn_in: 40
parameters:
  N: 15
  T: 36
  regressors: 1
  K: max(regressors, 1)
  trend: c
  ragged: 0
  cubic: 0       # x, its square and its cube
  share: 0       # a share that follows an S-shaped curve, beside a random walk
  feedback: 0    # x follows the past changes of y, and y has unequal moving averages
  world_cycle: 0 # one cycle, with lags and sizes that differ by unit, in y and in x
  recessions: 0  # sudden falls, each of which is made up in the next four periods
  dated_break: 0 # growth falls to a third at a date of each unit's own
  take_off: 0    # growth that speeds up
  clubs: 0       # each half of the units has a random walk of its own
  jumpy: 0       # a shared trend with heavy tails, which only two thirds of the units have
grid:
  process:
    - {name: cubic, group: other regressors, cubic: 1, regressors: 3, N: 10, trend: ct}
    - {name: S-shaped share unbalanced, group: other regressors, share: 1, regressors: 2, ragged: 1}
    - {name: feedback, group: other regressors, feedback: 1, T: 50}
    - {name: world cycle, group: cycles, world_cycle: 1}
    - {name: recessions unit roots, group: cycles, recessions: 1, regressors: 0, trend: ct}
    - {name: dated breaks, group: curved trends, dated_break: 1}
    - {name: take-off unbalanced, group: curved trends, take_off: 1, ragged: 1}
    - {name: two clubs, group: shared trends, clubs: 1, trend: ct}
    - {name: jumpy trend unit roots, group: shared trends, jumpy: 1, regressors: 0}
observed: t > ragged * 4 * mod(i, 3)
dgp: |
  e[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  ma[i] ~ uniform(-0.5, 0.5)
  dz[i,t] = e[i,t] + feedback * ma[i] * e[i,t-1]
  stationary = clubs + jumpy
  own[i,t] = (1 - 0.45 * stationary) * own[i,t-1] + dz[i,t]
  walk[i,t] = walk[i,t-1] + v[i,t] + 0.5 * feedback * dz[i,t-1]

  w[t] ~ normal(0, 1)
  world[t] = 1.3 * world[t-1] - 0.7 * world[t-2] + w[t]
  size[i] ~ uniform(0.5, 1.5)
  late[i] ~ uniform(0, 1)
  c_shock[i,t] ~ normal(0, 0.7)
  local[i,t] = 0.9 * local[i,t-1] - 0.4 * local[i,t-2] + c_shock[i,t]
  cycle[i,t] = world_cycle * size[i] * ((1 - late[i]) * world[t] + late[i] * world[t-1] + local[i,t])
  fall[i,t] ~ bernoulli(0.15)
  slump[i,t] = -4 * recessions * (fall[i,t] + fall[i,t-1] + 0.6 * fall[i,t-2] + 0.3 * fall[i,t-3])

  date[i] ~ uniform(0.3 * T, 0.7 * T)
  y_speed[i] ~ uniform(1, 3)
  x_speed[i] ~ uniform(1, 3)
  path[i,t] = path[i,t-1] + dated_break * (1 - 2 / 3 * (t > date[i]))
    + take_off * (t > 0) * 1.5 * (t / T)**2

  g1[t] ~ normal(0, 0.7)
  g2[t] ~ normal(0, 0.7)
  jump[t] ~ student_t(3)
  shared[i,t] = shared[i,t-1] + clubs * ((i <= N / 2) * g1[t] + (i > N / 2) * g2[t])
    + 0.4 * jumpy * (mod(i, 3) > 0) * jump[t]

  first[i,t] = walk[i,t] + 0.8 * cycle[i,t] + x_speed[i] * path[i,t]
  income[i,t] = 8 + 0.02 * t + 0.04 * walk[i,t]
  s_curve[i,t] = 1 / (1 + exp(-(t - date[i]) / 6))
  x[i,t,k] = cubic * income[i,t]**k + (1 - cubic) * ((k == 1) * first[i,t] + (k == 2) * s_curve[i,t])
  z[i,t] = own[i,t] + cycle[i,t] + slump[i,t] + y_speed[i] * path[i,t] + shared[i,t]
  y[i,t] = (regressors > 0) * (0.5 * walk[i,t] + 3 * share * s_curve[i,t]) + z[i,t]
methods:
  westerlund: {trend: trend, lags: 0}
