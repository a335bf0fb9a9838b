extends: table3a.yaml
title: 'Anderson, Qian and Rasche (2006), Table 3B: Size of the LM test, DSUR, $T = 100$'
grid:
  T: [100]
published: {values: anderson-table3b}
