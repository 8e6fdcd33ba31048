# Problem g05 of the CEC 2006 suite (Liang et al. 2006).
name: g05
description: CEC 2006, a cubic with three trigonometric equalities
best_known: 5126.4967140071
equality_tolerance: 1e-4

variables:
  x1: {min: 0, max: 1200}
  x2: {min: 0, max: 1200}
  x3: {min: -0.55, max: 0.55}
  x4: {min: -0.55, max: 0.55}

minimize: 3 * x1 + 0.000001 * x1^3 + 2 * x2 + 0.000002 / 3 * x2^3

constraints:
  g1: x3 - x4 - 0.55 <= 0
  g2: x4 - x3 - 0.55 <= 0
  h1: 1000 * sin(-x3 - 0.25) + 1000 * sin(-x4 - 0.25) + 894.8 - x1 == 0
  h2: 1000 * sin(x3 - 0.25) + 1000 * sin(x3 - x4 - 0.25) + 894.8 - x2 == 0
  h3: 1000 * sin(x4 - 0.25) + 1000 * sin(x4 - x3 - 0.25) + 1294.8 == 0
