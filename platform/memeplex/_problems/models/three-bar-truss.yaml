name: three-bar-truss
description: Volume of a symmetric plane truss of three bars
unit: cm³
best_known: 263.895843

constants:
  length: 100            # cm
  load: 2                # kN
  max_stress: 2          # kN/cm²

variables:
  A1: {min: 0, max: 1, unit: cm²}   # each outer bar
  A2: {min: 0, max: 1, unit: cm²}   # the middle bar

minimize: (2 * sqrt(2) * A1 + A2) * length

constraints:
  stress_1: load * (sqrt(2) * A1 + A2) / (sqrt(2) * A1^2 + 2 * A1 * A2) <= max_stress
  stress_2: load / (A1 + sqrt(2) * A2) <= max_stress
  stress_3: load * A2 / (sqrt(2) * A1^2 + 2 * A1 * A2) <= max_stress
