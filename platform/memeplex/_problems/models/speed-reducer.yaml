# Golinski's gearbox, in the variant where both shafts may be as short as 7.3 cm.
name: speed-reducer
description: Weight of a gearbox with one pair of gears
best_known: 2994.47107

variables:
  b: {min: 2.6, max: 3.6, unit: cm}    # face width
  m: {min: 0.7, max: 0.8, unit: cm}    # module of the teeth
  z: {min: 17, max: 28, type: integer, unit: pinion teeth}
  l1: {min: 7.3, max: 8.3, unit: cm}   # shaft lengths between bearings
  l2: {min: 7.3, max: 8.3, unit: cm}
  d1: {min: 2.9, max: 3.9, unit: cm}   # shaft diameters
  d2: {min: 5.0, max: 5.5, unit: cm}

minimize: >-
  0.7854 * b * m^2 * (3.3333 * z^2 + 14.9334 * z - 43.0934) - 1.508 * b * (d1^2 + d2^2)
  + 7.4777 * (d1^3 + d2^3) + 0.7854 * (l1 * d1^2 + l2 * d2^2)

constraints:
  tooth_bending: 27 / (b * m^2 * z) <= 1
  tooth_surface: 397.5 / (b * m^2 * z^2) <= 1
  deflection_1: 1.93 * l1^3 / (m * z * d1^4) <= 1
  deflection_2: 1.93 * l2^3 / (m * z * d2^4) <= 1
  stress_1: sqrt((745 * l1 / (m * z))^2 + 16.9e6) / (110 * d1^3) <= 1
  stress_2: sqrt((745 * l2 / (m * z))^2 + 157.5e6) / (85 * d2^3) <= 1
  pinion_size: m * z <= 40
  least_width: b >= 5 * m
  greatest_width: b <= 12 * m
  shaft_1: 1.5 * d1 + 1.9 <= l1
  shaft_2: 1.1 * d2 + 1.9 <= l2
