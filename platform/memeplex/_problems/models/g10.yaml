# Problem g10 of the CEC 2006 suite (Liang et al. 2006).
name: g10
description: CEC 2006, a heat exchanger with bilinear constraints
best_known: 7049.2480205286

variables:
  x1: {min: 100, max: 10000}
  x2: {min: 1000, max: 10000}
  x3: {min: 1000, max: 10000}
  x4: {min: 10, max: 1000}
  x5: {min: 10, max: 1000}
  x6: {min: 10, max: 1000}
  x7: {min: 10, max: 1000}
  x8: {min: 10, max: 1000}

minimize: x1 + x2 + x3

constraints:
  g1: 0.0025 * (x4 + x6) - 1 <= 0
  g2: 0.0025 * (x5 + x7 - x4) - 1 <= 0
  g3: 0.01 * (x8 - x5) - 1 <= 0
  g4: -x1 * x6 + 833.33252 * x4 + 100 * x1 - 83333.333 <= 0
  g5: -x2 * x7 + 1250 * x5 + x2 * x4 - 1250 * x4 <= 0
  g6: -x3 * x8 + 1250000 + x3 * x5 - 2500 * x5 <= 0
