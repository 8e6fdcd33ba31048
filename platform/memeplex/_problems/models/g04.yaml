# Problem g04 of the CEC 2006 suite (Liang et al. 2006).
name: g04
description: CEC 2006, Himmelblau's quadratic problem
best_known: -30665.5386717834

variables:
  x1: {min: 78, max: 102}
  x2: {min: 33, max: 45}
  x3: {min: 27, max: 45}
  x4: {min: 27, max: 45}
  x5: {min: 27, max: 45}

quantities:
  u: 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
  v: 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3^2
  w: 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4

minimize: 5.3578547 * x3^2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141

constraints:
  g1: u - 92 <= 0
  g2: -u <= 0
  g3: v - 110 <= 0
  g4: 90 - v <= 0
  g5: w - 25 <= 0
  g6: 20 - w <= 0
