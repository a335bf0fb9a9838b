# What Tables 4 and 5 share. The switches A to D choose one of the four processes.
replications: 5000
burn_in: 30
parameters: {N: 1, A: 0, B: 0, C: 0, D: 0, p: 0}
grid:
  process:
    - {name: A, A: 1}
    - {name: B, B: 1, p: 1}
    - {name: C, C: 1}
    - name: D
      D: 1
      p: 1
      methods: {johansen: {x: [x, wD]}, eg: {x: [x, wD]}, ecm: {x: [x, wD]}}
  T: [50, 100, 150, 200]
dgp: |
  e1[i,t] ~ normal(0, 1)
  e2[i,t] ~ normal(0, 1)
  e3[i,t] ~ normal(0, 1)
  x[i,t] = A * xA[i,t] + B * xB[i,t] + C * xC[i,t] + D * xD[i,t]
  y[i,t] = A * yA[i,t] + B * yB[i,t] + C * yC[i,t] + D * yD[i,t]

  xA[i,t] = xA[i,t-1] + e1[i,t]
  uA[i,t] = (1 + c / T) * uA[i,t-1] + 0.5 * e1[i,t] + sqrt(0.75) * e2[i,t]
  yA[i,t] = xA[i,t] + uA[i,t]

  # Fitted: the matrix of adjustments is transposed, and has the sign that makes it stable.
  dxB[i,t] = -c / T * yB[i,t-1] + 0.2 * dxB[i,t-1] + e1[i,t]
  dyB[i,t] = c / T * yB[i,t-1] + 0.2 * dyB[i,t-1] + e2[i,t]
  xB[i,t] = xB[i,t-1] + dxB[i,t]
  yB[i,t] = yB[i,t-1] + dyB[i,t]

  # Fitted: the shocks have the covariance -2/9, and the first series is the dependent one.
  yC[i,t] = yC[i,t-1] + 2 / 3 * c / T * (yC[i,t-1] + xC[i,t-1]) + 2 / 3 * (e1[i,t] + e2[i,t])
  xC[i,t] = xC[i,t-1] + 1 / 3 * c / T * (yC[i,t-1] + xC[i,t-1]) + (e1[i,t] - 2 * e2[i,t]) / 3

  # Fitted: the matrix of adjustments is transposed, as in B.
  dwD[i,t] = -c / T * xD[i,t-1] + 0.2 * dwD[i,t-1] + e3[i,t]
  dxD[i,t] = c / T * (xD[i,t-1] - yD[i,t-1]) + 0.2 * dxD[i,t-1] + e1[i,t]
  dyD[i,t] = c / T * yD[i,t-1] + 0.2 * dyD[i,t-1] + e2[i,t]
  wD[i,t] = wD[i,t-1] + dwD[i,t]
  xD[i,t] = xD[i,t-1] + dxD[i,t]
  yD[i,t] = yD[i,t-1] + dyD[i,t]
# The paper's p-values are asymptotic, and no series has a quadratic trend.
methods:
  johansen: {trend: ct, lags: p, rank: 0, drift: false}
  eg: {method: engle-granger, trend: ct, lags: p, null_periods: 1000, null_draws: 50000}
  ecm: {method: boswijk, trend: ct, lags: p, null_periods: 1000, null_draws: 50000}
combine:
  first: [johansen.max_r0, eg.ADF]
  second: [ecm.F, ecm.t]
  all: [johansen.max_r0, eg.ADF, ecm.F, ecm.t]
table:
  sections: process
  rows: [T]
  digits: 3
  labels:
    T: $T$
    lmax: '$\lambda_{\mathrm{max}}$'
    F: $F$
    Fisher_lmax_ADF: Fisher
    Fisher_F_ECR: Fisher
    UR_lmax_ADF: UR
    UR_F_ECR: UR
    Fisher4: Fisher
  values: {process: 'DGP({})'}
published:
  source: Bayer and Hanck (2013), Journal of Time Series Analysis 34, 83-95
  replications: 5000
readings:
  as-written:
    dgp: |
      dxB[i,t] = 0.2 * dxB[i,t-1] + e1[i,t]
      dyB[i,t] = c / T * (xB[i,t-1] - yB[i,t-1]) + 0.2 * dyB[i,t-1] + e2[i,t]
      xC[i,t] = xC[i,t-1] + 2 / 3 * c / T * (xC[i,t-1] + yC[i,t-1]) + sqrt(8 / 9) * e1[i,t]
      yC[i,t] = yC[i,t-1] + 1 / 3 * c / T * (xC[i,t-1] + yC[i,t-1]) + sqrt(5 / 9) * e2[i,t]
      dwD[i,t] = 0.2 * dwD[i,t-1] + e3[i,t]
      dxD[i,t] = c / T * (xD[i,t-1] - wD[i,t-1]) + 0.2 * dxD[i,t-1] + e1[i,t]
      dyD[i,t] = c / T * (yD[i,t-1] - xD[i,t-1]) + 0.2 * dyD[i,t-1] + e2[i,t]
