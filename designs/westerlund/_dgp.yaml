# The process behind Tables 2 to 6 of Westerlund (2006). Each table switches some parts on.
seed: 1
parameters:
  alpha: 0          # error correction
  alpha_x: 0        # error correction in x, which breaks weak exogeneity
  gamma: 0          # the current change in x
  gamma_shift: 0    # its lag and its lead
  phi: 0            # moving-average errors
  b: 0              # the common factor
  var_v: 1
  beta_mean: 0
  beta_sd: 1
  lambda_mean: 1
dgp: |
  beta[i] ~ normal(beta_mean, beta_sd)
  lambda[i] ~ normal(lambda_mean, 1)
  f[t] ~ normal(0, 1)
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, sqrt(var_v))
  z[i,t] = y[i,t] - beta[i] * x[i,t]
  dx[i,t] = alpha_x * z[i,t-1] + v[i,t]
  e[i,t] = u[i,t] + phi * u[i,t-1] + b * lambda[i] * (f[t] - f[t-1])
  x[i,t] = x[i,t-1] + dx[i,t]
  y[i,t] = y[i,t-1] + alpha * (y[i,t-1] - beta[i] * x[i,t-1])
           + gamma * dx[i,t] + gamma_shift * (v[i,t-1] + v[i,t+1]) + e[i,t]
