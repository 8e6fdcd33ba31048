# Problem g06 of the CEC 2006 suite (Liang et al. 2006).
name: g06
description: CEC 2006, a cubic on a thin crescent
best_known: -6961.8138755802

variables:
  x1: {min: 13, max: 100}
  x2: {min: 0, max: 100}

minimize: (x1 - 10)^3 + (x2 - 20)^3

constraints:
  g1: 100 - (x1 - 5)^2 - (x2 - 5)^2 <= 0
  g2: (x1 - 6)^2 + (x2 - 5)^2 - 82.81 <= 0
