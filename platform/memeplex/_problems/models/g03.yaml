# Problem g03 of the CEC 2006 suite (Liang et al. 2006).
name: g03
description: CEC 2006, a product of ten variables on a sphere
best_known: -1.0005001
equality_tolerance: 1e-4

variables:
  x1: {min: 0, max: 1}
  x2: {min: 0, max: 1}
  x3: {min: 0, max: 1}
  x4: {min: 0, max: 1}
  x5: {min: 0, max: 1}
  x6: {min: 0, max: 1}
  x7: {min: 0, max: 1}
  x8: {min: 0, max: 1}
  x9: {min: 0, max: 1}
  x10: {min: 0, max: 1}

minimize: -sqrt(10)^10 * x1 * x2 * x3 * x4 * x5 * x6 * x7 * x8 * x9 * x10

constraints:
  h1: x1^2 + x2^2 + x3^2 + x4^2 + x5^2 + x6^2 + x7^2 + x8^2 + x9^2 + x10^2 - 1 == 0
