extends: table3.yaml
title: 'Westerlund (2006), Table 4: Power at the 5% level when $\alpha = -0.03$'
parameters: {alpha: -0.03}
published: {values: westerlund-table4}
