# Problem g08 of the CEC 2006 suite (Liang et al. 2006).
name: g08
description: CEC 2006, a ratio of sines with many local optima
best_known: -0.0958250415

variables:
  x1: {min: 0, max: 10}
  x2: {min: 0, max: 10}

minimize: -sin(2 * pi * x1)^3 * sin(2 * pi * x2) / (x1^3 * (x1 + x2))

constraints:
  g1: x1^2 - x2 + 1 <= 0
  g2: 1 - x1 + (x2 - 4)^2 <= 0
