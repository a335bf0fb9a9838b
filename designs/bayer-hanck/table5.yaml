extends: _dgp.yaml
title: 'Bayer and Hanck (2013), Table 5: Size-adjusted power at 5%, for $c = -15$'
parameters: {c: -15}
measure:
  rejection:
    size_adjust: {c: 0}
    of:
      lmax: johansen.max_r0
      ADF: eg.ADF
      Fisher_lmax_ADF: first.Fisher
      UR_lmax_ADF: first.min_p
      F: ecm.F
      ECR: ecm.t
      Fisher_F_ECR: second.Fisher
      UR_F_ECR: second.min_p
      Fisher4: all.Fisher
table:
  heads:
    Johansen and Engle-Granger: [lmax, ADF, Fisher_lmax_ADF, UR_lmax_ADF]
    Boswijk and Banerjee: [F, ECR, Fisher_F_ECR, UR_F_ECR]
    All four: [Fisher4]
  notes:
    - UR, the union of rejections, is the smaller p-value. Critical values are simulated at $c = 0$.
published: {values: bayer-hanck-table5}
