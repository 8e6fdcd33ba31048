# Problem g11 of the CEC 2006 suite (Liang et al. 2006).
name: g11
description: CEC 2006, a quadratic on a parabola
best_known: 0.7499
equality_tolerance: 1e-4

variables:
  x1: {min: -1, max: 1}
  x2: {min: -1, max: 1}

minimize: x1^2 + (x2 - 1)^2

constraints:
  h1: x2 - x1^2 == 0
