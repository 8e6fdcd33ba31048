# The variant in which the number of coils is continuous.
name: tension-spring
description: Weight of a coil spring, up to a constant factor
best_known: 0.01266523

variables:
  d: {min: 0.05, max: 2, unit: in}     # wire diameter
  D: {min: 0.25, max: 1.3, unit: in}   # mean coil diameter
  N: {min: 2, max: 15, unit: active coils}

minimize: (N + 2) * D * d^2

constraints:
  deflection: D^3 * N / (71785 * d^4) >= 1
  shear: (4 * D^2 - d * D) / (12566 * d^3 * (D - d)) + 1 / (5108 * d^2) <= 1
  surge: 140.45 * d / (D^2 * N) >= 1
  diameter: D + d <= 1.5
