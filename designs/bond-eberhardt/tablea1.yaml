extends: _estimators.yaml
title: 'Bond and Eberhardt (2013), Table A-1: The process of Coakley, Fuertes and Smith (2006)'
replications: 5000
# Fitted: the caption has N = 30 and T = 20, and the text gives no start-up periods.
burn_in: 50
parameters: {N: 20, T: 30, rho_u: 1, rho_f: 0, has_lambda: 1, has_phi: 1, has_psi: 1, same: 0,
             rho_G: 1}   # Fitted: for case G, the text says both 0 and that u is not stationary.
grid:
  case:
    - {name: A, rho_u: 0, has_lambda: 0, has_phi: 0, has_psi: 0}
    - {name: B, has_lambda: 0, has_phi: 0, has_psi: 0}
    - {name: C, has_phi: 0}
    - {name: D, has_psi: 0}
    - {name: Dtilde, has_psi: 0, same: 1}
    - {name: E, rho_u: 0, has_psi: 0}
    - {name: F}
    - {name: G, rho_u: rho_G, rho_f: 1}
dgp: |
  alpha[i] ~ uniform(-0.5, 0.5)
  lambda[i] ~ uniform(0.5, 1.5)
  own_phi[i] ~ uniform(0.5, 1.5)
  psi[i] ~ uniform(0.5, 1.5)
  sigma[i] ~ uniform(0.5, 1.5)
  phi[i] = same * lambda[i] + (1 - same) * own_phi[i]
  ef[t] ~ normal(0, 1)
  ec[t] ~ normal(0, 1)
  eu[i,t] ~ normal(0, 1)
  ex[i,t] ~ normal(0, sigma[i])
  f[t] = rho_f * f[t-1] + ef[t]
  chi[t] = rho_f * chi[t-1] + ec[t]
  u[i,t] = rho_u * u[i,t-1] + has_lambda * lambda[i] * f[t] + eu[i,t]
  x[i,t] = x[i,t-1] + has_phi * phi[i] * f[t] + has_psi * psi[i] * chi[t] + ex[i,t]
  y[i,t] = alpha[i] + x[i,t] + u[i,t]
methods:
  POLS: {method: pooled}
  FE: {method: lsdv, conventions: ols}
  MG: {trend: c}   # Fitted: the text gives it a trend.
estimators:
  POLS:
  POLS2:
  FE:
  FE2:
  CCEP: {of: cce.beta_pooled, se: se_ols}
  FD:
  CMG: cce
  AMGi:
  AMGii:
  MG:
table:
  columns: [case, measure]
  wrap: 2
  values:
    case: Case {}
published: {values: bond-eberhardt-tablea1, replications: 5000}
readings:
  as-written:
    burn_in: 0
    parameters: {N: 30, T: 20, rho_G: 0}
    methods:
      MG: {trend: ct}
