extends: _tests.yaml
grid:
  case:
    - {name: 1, correlated: 1, common: 0}
    - {name: 2, correlated: 0, common: 1}
    - {name: 3, correlated: 1, common: 1}
methods:
  kpss: {estimator: sur}
table:
  notes:
    - Case 1 has correlated errors, Case 2 a common trend, and Case 3 both. Critical values are simulated from Case 1 at $\theta = 0$.
published:
  apart:
    SUR case 3 depends on the entries of the mixing matrix, which the paper does not publish.: {case: 3}
readings:
  as-written:
    grid:
      case:
        - {name: 1, correlated: 1, common: 0}
        - {name: 2, correlated: 0, common: 1, methods: {kpss: {x: [x, z]}}}
        - {name: 3, correlated: 1, common: 1, methods: {kpss: {x: [x, z]}}}
