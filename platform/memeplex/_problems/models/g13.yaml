# Problem g13 of the CEC 2006 suite (Liang et al. 2006).
name: g13
description: CEC 2006, an exponential with three equalities
best_known: 0.053941514
equality_tolerance: 1e-4

variables:
  x1: {min: -2.3, max: 2.3}
  x2: {min: -2.3, max: 2.3}
  x3: {min: -3.2, max: 3.2}
  x4: {min: -3.2, max: 3.2}
  x5: {min: -3.2, max: 3.2}

minimize: exp(x1 * x2 * x3 * x4 * x5)

constraints:
  h1: x1^2 + x2^2 + x3^2 + x4^2 + x5^2 - 10 == 0
  h2: x2 * x3 - 5 * x4 * x5 == 0
  h3: x1^3 + x2^3 + 1 == 0
