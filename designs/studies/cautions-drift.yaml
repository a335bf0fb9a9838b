title: Rejections at 5% of Westerlund's bootstrap with a trend, when x drifts
description: >
  The null holds at alpha = 0. The drift is in standard deviations of a shock per period.
  The method "centred" has the option centre_changes, which takes the drift out of x.
replications: 2000
parameters: {N: 15, T: 60}
grid:
  alpha: [0, -0.15]
  drift: [0, 0.5, 1]
dgp: |
  u[i,t] ~ normal(0, 1)
  v[i,t] ~ normal(0, 1)
  x[i,t] = x[i,t-1] + v[i,t] + drift
  z[i,t] = (1 + alpha) * z[i,t-1] + u[i,t]
  y[i,t] = x[i,t] + z[i,t]
methods:
  usual: {method: westerlund, trend: ct, warp_speed: true}
  centred: {method: westerlund, trend: ct, warp_speed: true, centre_changes: true}
measure:
  rejection:
    of: [usual.Gt_boot, usual.Ga_boot, usual.Pa_boot, centred.Gt_boot, centred.Ga_boot, centred.Pa_boot]
table: {percent: true}
