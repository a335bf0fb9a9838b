title: Size at three levels when the errors are not normal
replications: 1000
parameters: {N: 10, T: 100}
grid:
  errors:
    - {name: normal, law: 1}
    - {name: uniform, law: 2}
    - {name: Student t, law: 3}
    - {name: chi-square, law: 4}
    - {name: outliers, law: 5}
dgp: |
  n[i,t] ~ normal(0, 1)
  flat[i,t] ~ uniform(-sqrt(3), sqrt(3))
  heavy[i,t] ~ student_t(5)
  skewed[i,t] ~ chi_square(2)
  outlier[i,t] ~ bernoulli(0.02)
  # Terms that are multiplied by zero are never drawn.
  u[i,t] = (law == 1) * n[i,t] + (law == 2) * flat[i,t] + (law == 3) * heavy[i,t]
           + (law == 4) * (skewed[i,t] - 2) + (law == 5) * n[i,t] * (1 + 9 * outlier[i,t])
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t]
  y[i,t] = y[i,t-1] + u[i,t]
methods:
  westerlund: {lags: 1}
measure:
  rejection: {level: [0.01, 0.05, 0.10]}
