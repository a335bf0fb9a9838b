extends: _tests.yaml
grid:
  case:
    - {name: 1, correlated: 0, common: 0}
    - {name: 2, correlated: 1, common: 0}
    - {name: 3, correlated: 0, common: 1}
    - {name: 4, correlated: 1, common: 1}
methods:
  kpss: {estimator: dols}
table:
  notes:
    - Case 1 has independent units, Case 2 correlated errors, Case 3 a common trend, and Case 4 both. Critical values are simulated from Case 1 at $\theta = 0$.
readings:
  as-written:
    grid:
      case:
        - {name: 1, correlated: 0, common: 0}
        - {name: 2, correlated: 1, common: 0}
        - {name: 3, correlated: 0, common: 1, methods: {kpss: {x: [x, z]}}}
        - {name: 4, correlated: 1, common: 1, methods: {kpss: {x: [x, z]}}}
