# The process behind Tables 1A to 4B of Anderson, Qian and Rasche (2006).
seed: 1
parameters:
  theta: 0          # the weight of the random walk in the error; 0 is cointegration
  correlated: 0     # 1: the errors are correlated across units
  common: 0         # 1: there is a common trend
  # The paper does not give its mixing matrix. The stand-in is the Cholesky factor of the matrix
  # with entries correlation ** |i - j|. Both numbers below were fitted to the printed tables.
  correlation: 0.92
  drift: 0.5
dgp: |
  sigma2[i] ~ uniform(0.5, 1.5)
  delta2[i] ~ uniform(0.5, 1.5)
  lambda2 ~ uniform(0.5, 1.5)
  alpha[i] ~ uniform(0, 10)
  beta[i] ~ uniform(0, 2)
  step[i,t] ~ normal(0, sqrt(sigma2[i]))
  common_step[t] ~ normal(drift, sqrt(lambda2))
  eta[i,t] ~ normal(0, sqrt(delta2[i]))
  L[i,j] = cholesky(correlation ** abs(i - j))
  u[i,t] = (1 - correlated) * eta[i,t] + correlated * sum(j, L[i,j] * eta[j,t])
  walk[i,t] = walk[i,t-1] + u[i,t]
  own[i,t] = own[i,t-1] + step[i,t]
  z[t] = z[t-1] + common_step[t]
  x[i,t] = own[i,t] + common * z[t]
  y[i,t] = alpha[i] + beta[i] * x[i,t] + u[i,t] + theta * walk[i,t]
