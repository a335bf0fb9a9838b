extends: _tests.yaml
title: 'Westerlund (2006), Table 6: Size and power at the 5% level with endogenous regressors'
parameters: {N: 10, gamma: 1, alpha: alpha_y - alpha_x}
grid:
  adjustment:
    - {alpha_y: 0, alpha_x: 0}
    - {alpha_y: [-0.01, -0.03], alpha_x: [-0.01, -0.03]}
    - {alpha_y: [-0.01, -0.03], alpha_x: [0.01, 0.03]}
  T: [100, 200]
measure:
  rejection: {level: 0.05, size_adjust: {alpha_y: 0, alpha_x: 0}, short_names: true}
table:
  rows: [alpha_y, alpha_x, T]
  heads:
    Group mean statistics: [Gt, group_Zt, Ga, group_Zrho]
    Panel statistics: [Pt, panel_Zt, Pa, panel_Zrho]
  labels:
    alpha_y: $\alpha_y$
    alpha_x: $\alpha_x$
    Gt: $G_\tau$
    Ga: $G_\alpha$
    Pt: $P_\tau$
    Pa: $P_\alpha$
  notes:
    - $\alpha_y$ and $\alpha_x$ are the error-correction parameters of $y_{it}$ and $x_{it}$, and $N = 10$. The first two rows are sizes, the rest size-adjusted power.
published: {values: westerlund-table6}
