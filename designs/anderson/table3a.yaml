extends: _sur.yaml
title: 'Anderson, Qian and Rasche (2006), Table 3A: Size of the LM test, DSUR, $T = 50$'
grid:
  T: [50]
  theta: [0]
measure:
  rejection: {level: [0.10, 0.05]}
table: {columns: [level, case]}
published: {values: anderson-table3a}
