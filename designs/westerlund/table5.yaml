extends: _tests.yaml
title: 'Westerlund (2006), Table 5: Size and power at the 5% level with cross-sectional dependence'
# The text says 2,000, but every printed figure is a multiple of 1/3 percent.
replications: 300
parameters:
  beta_sd: 0
grid:
  alpha: [0, -0.01, -0.03]
  b: [0, 1]
  N: [10, 20]
  T: [100, 200]
methods:
  rule: {bootstrap: 200}
measure:
  rejection:
    level: 0.05
    size_adjust: {alpha: 0}
    short_names: true
    of: [Gt, Ga, Pt, Pa, pedroni]
  # The bootstrap columns are raw rejection rates.
  Gt_boot: {rejection: rule.Gt_boot}
  Ga_boot: {rejection: rule.Ga_boot}
  Pt_boot: {rejection: rule.Pt_boot}
  Pa_boot: {rejection: rule.Pa_boot}
table:
  rows: [alpha, b, N, T]
  blank: [alpha, b]
  heads:
    Group mean statistics: [Gt, Gt_boot, group_Zt, Ga, Ga_boot, group_Zrho]
    Panel statistics: [Pt, Pt_boot, panel_Zt, Pa, Pa_boot, panel_Zrho]
  labels:
    alpha: $\alpha$
    b: $b$
    Gt: $G_\tau$
    Ga: $G_\alpha$
    Pt: $P_\tau$
    Pa: $P_\alpha$
    Gt_boot: $G_\tau^*$
    Ga_boot: $G_\alpha^*$
    Pt_boot: $P_\tau^*$
    Pa_boot: $P_\alpha^*$
  notes:
    - $\alpha$ is the error-correction parameter. There is a common factor when $b = 1$.
    - Starred columns are bootstrap tests, with raw rejection rates. The power of the others is size-adjusted.
published: {values: westerlund-table5, replications: 300}
readings:
  as-written:
    # The text gives no law for the slopes or the loadings; this reading takes N(0, 1) for both.
    parameters: {beta_sd: 1, lambda_mean: 0}
