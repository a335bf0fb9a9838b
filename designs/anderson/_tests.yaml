# What Tables 1A to 4B share.
extends: _dgp.yaml
replications: 5000
grid:
  N: [2, 5, 10]
methods:
  kpss: {conventions: original, per_unit: true}
measure:
  rejection: {critical_values: {case: 1, theta: 0}, short_names: true}
table:
  digits: 4
  sections: N
  rows: [statistic]
  values: {case: 'Case {}', level: {0.1: Nominal size 10%, 0.05: Nominal size 5%}}
  labels:
    N: $N$
    theta: $\theta$
    unit1: unit 1
    unit2: unit 2
    unit3: unit 3
    unit4: unit 4
    unit5: unit 5
    unit6: unit 6
    unit7: unit 7
    unit8: unit 8
    unit9: unit 9
    unit10: unit 10
published:
  source: Anderson, Qian and Rasche (2006), Federal Reserve Bank of St. Louis Working Paper 2006-050A
  replications: 5000
  critical_value_noise: resample
readings:
  as-written:
    # The common trend has no drift, and enters y with its own coefficient, as a second regressor.
    parameters: {drift: 0}
    dgp: |
      gamma[i] ~ uniform(0, 2)
      x[i,t] = own[i,t]
      y[i,t] = alpha[i] + beta[i] * x[i,t] + common * gamma[i] * z[t] + u[i,t] + theta * walk[i,t]
    methods:
      kpss: {conventions: textbook}
