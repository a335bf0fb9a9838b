extends: table4a.yaml
title: 'Anderson, Qian and Rasche (2006), Table 4B: Power of the LM test at 5%, DSUR, $T = 100$'
grid:
  T: [100]
published: {values: anderson-table4b}
