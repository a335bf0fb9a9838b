# What Tables 1 to 4 share. Of the paper's four estimators, mcframe has the pooled CCE one.
replications: 10000
burn_in: 50
parameters:
  T: N
  a: 0.5
  target: (kappa + rho) * (6 - 4 * pi) / 6
  rate: N ** 0.25   # Fitted: the text scales the errors by the root of N.
grid:
  N: [25, 50, 75, 100, 200]
  pi: [0, 0.5]
dgp: |
  lambda_own[i] ~ gamma(1, 1)
  lambda_x[i] ~ gamma(1, 1)
  g_own[t] ~ gamma((1 - a) / (1 + a), 1 + a)
  g_x[t] ~ gamma((1 - a) / (1 + a), 1 + a)
  e[i,t] ~ normal(0, 1)
  u[i,t] ~ normal(0, 1)
  f_own[t] = a * f_own[t-1] + g_own[t]
  f_x[t] = a * f_x[t-1] + g_x[t]
  lambda[i] = pi * lambda_own[i] + (1 - pi) * lambda_x[i]
  f[t] = pi * f_own[t] + (1 - pi) * f_x[t]
  scale_x[i,t] = lambda_x[i] + f_x[t]
  scale_y[i,t] = lambda[i] + f[t]
  location_x[i,t] = linear * lambda_x[i] * f_x[t] +
    (1 - linear) * (lambda_x[i] ** 10 / 2 + f_x[t] ** 10 / 2) ** 0.1
  location_y[i,t] = linear * lambda[i] * f[t] +
    (1 - linear) * (lambda[i] ** 10 / 2 + f[t] ** 10 / 2) ** 0.1
  x[i,t] = location_x[i,t] + scale_x[i,t] * e[i,t]
  y[i,t] = kappa * scale_y[i,t] / scale_x[i,t] * x[i,t] + location_y[i,t] +
    scale_y[i,t] * (rho * e[i,t] + sqrt(1 - rho ** 2) * u[i,t])
methods:
  cce: {trend: c}   # Fitted: the text does not say whether the units have constants.
measure:
  CCE_bias: {bias: beta_pooled, true: target, scale: rate}
  CCE_var: {formula: var(rate * beta_pooled)}
table:
  rows: [N, pi]
  digits: 3
  heads: {CCE: [CCE_bias, CCE_var]}
  labels: {N: $N = T$, pi: $\pi$, CCE_bias: Bias, CCE_var: Variance}
  notes:
    - The bias and the variance are those of the estimator's error times $N^{1/4}$.
published:
  source: Juodis and Weidner (2026), arXiv 2604.18078
  replications: 10000
readings:
  as-written:
    parameters: {rate: sqrt(N)}
    table:
      notes:
        - The bias and the variance are those of the estimator's error times $N^{1/2}$.
