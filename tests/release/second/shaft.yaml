name: shaft
description: Mass of a hollow shaft in torsion
unit: kg
constants: {torque: 400e3}
variables:
  outer: {min: 20, max: 60, step: 0.5, unit: mm}
  bore: {min: 0, max: outer - 4, unit: mm}
quantities:
  stress: {formula: 16 * torque * outer / (pi * (outer^4 - bore^4)), unit: MPa}
minimize: 7.85e-6 * 500 * pi * (outer^2 - bore^2) / 4
constraints:
  strength: stress <= 120
