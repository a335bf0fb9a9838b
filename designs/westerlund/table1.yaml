title: 'Westerlund (2006), Table 1: Simulated asymptotic moments'
replications: 10000
seed: 1
parameters: {N: 1, T: 1000}
grid:
  case:
    - {name: 1, terms: n}
    - {name: 2, terms: c}
    - {name: 3, terms: ct}
  K: [1, 2, 3, 4, 5, 6]
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t,k] ~ normal(0, 1)
  y[i,t] = y[i,t-1] + u[i,t]
  x[i,t,k] = x[i,t-1,k] + v[i,t,k]
methods:
  brownian: {trend: terms}
measure:
  formula:
    of:
      mean_Gt: mean(B / sqrt(A))
      mean_Ga: mean(B / A)
      mean_Pt: mean(B) / sqrt(mean(A))
      mean_Pa: mean(B) / mean(A)
      var_Gt: var(B / sqrt(A))
      var_Ga: var(B / A)
      # The delta method, for the two pooled statistics.
      var_Pt: var(B) / mean(A) - cov(A, B) * mean(B) / mean(A) ** 2 + var(A) * mean(B) ** 2 / (4 * mean(A) ** 3)
      var_Pa: var(B) / mean(A) ** 2 - 2 * cov(A, B) * mean(B) / mean(A) ** 3 + var(A) * mean(B) ** 2 / mean(A) ** 4
table:
  rows: [case, K]
  digits: 4
  heads:
    Expected value: [mean_Gt, mean_Ga, mean_Pt, mean_Pa]
    Variance: [var_Gt, var_Ga, var_Pt, var_Pa]
  labels:
    case: Case
    K: $K$
    mean_Gt: $\tilde{\Theta}_2$
    mean_Ga: $\tilde{\Theta}_1$
    mean_Pt: $\Theta_2\Theta_1^{-1/2}$
    mean_Pa: $\Theta_2\Theta_1^{-1}$
    var_Gt: $\tilde{\Sigma}_{22}$
    var_Ga: $\tilde{\Sigma}_{11}$
    var_Pt: $\varphi'\Sigma\varphi$
    var_Pa: $\phi'\Sigma\phi$
  notes:
    - Case 1 has no deterministic terms, Case 2 a constant, and Case 3 a constant and a trend. $K$ counts the regressors.
    - Each group of four columns belongs to $G_\tau$, $G_\alpha$, $P_\tau$ and $P_\alpha$, in that order.
published:
  source: Westerlund (2006), Testing for error correction in panel data, METEOR RM/06/056
  values: westerlund-table1
  replications: 10000
readings:
  as-written: {}  # The text reproduces this table as it stands.
