# Problem g12 of the CEC 2006 suite (Liang et al. 2006).
# The centres form a grid, so the nearest is found along each axis separately.
name: g12
description: CEC 2006, a quadratic on 729 separate spheres
best_known: -1

variables:
  x1: {min: 0, max: 10}
  x2: {min: 0, max: 10}
  x3: {min: 0, max: 10}

quantities:
  off1: >-
    min(abs(x1 - 1), abs(x1 - 2), abs(x1 - 3), abs(x1 - 4), abs(x1 - 5), abs(x1 - 6), abs(x1 - 7),
    abs(x1 - 8), abs(x1 - 9))
  off2: >-
    min(abs(x2 - 1), abs(x2 - 2), abs(x2 - 3), abs(x2 - 4), abs(x2 - 5), abs(x2 - 6), abs(x2 - 7),
    abs(x2 - 8), abs(x2 - 9))
  off3: >-
    min(abs(x3 - 1), abs(x3 - 2), abs(x3 - 3), abs(x3 - 4), abs(x3 - 5), abs(x3 - 6), abs(x3 - 7),
    abs(x3 - 8), abs(x3 - 9))

minimize: -(100 - (x1 - 5)^2 - (x2 - 5)^2 - (x3 - 5)^2) / 100

constraints:
  g1: off1^2 + off2^2 + off3^2 - 0.0625 <= 0
