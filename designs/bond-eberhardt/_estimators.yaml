# The estimators and the measures that the paper and its appendix share.
methods:
  POLS2: {method: pooled, period_dummies: true}
  FE2: {method: lsdv, conventions: ols, demean: true}
  cce: {ols_se: true}
  FD: {method: pooled, differences: true, period_dummies: true}
  AMGi: {method: amg, trend: ct, impose: true}
  AMGii: {method: amg, trend: c}   # Fitted: the text gives it a trend.
  MG: {method: mean-group, trend: ct}
measure:
  mean:
  median:
  sd:
  se: {mean_se: }
table:
  digits: 4
  values:
    measure: {mean: Mean, median: Median, sd: St. dev., se: Mean s.e.}
  notes:
    - >-
      The true mean slope is 1. A final 2 means period dummies, and "inf" that the true factors are
      regressors. AMGi subtracts the common process from y, and AMGii takes it as a regressor.
published:
  source: Bond and Eberhardt (2013), Accounting for unobserved heterogeneity in panel time series models
readings:
  as-written:
    methods:
      AMGii: {trend: ct}
