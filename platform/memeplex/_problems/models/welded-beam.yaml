# The variant of Coello (2000). Others of the same name have other optima.
name: welded-beam
description: Cost of a cantilever bar and the weld that holds it
unit: $
best_known: 1.7248523

constants:
  P: 6000                # load, lb
  L: 14                  # overhang, in
  E: 30e6                # Young's modulus, psi
  G: 12e6                # shear modulus, psi
  max_shear: 13600       # psi
  max_bending: 30000     # psi
  max_deflection: 0.25   # in

variables:
  h: {min: 0.1, max: 2, unit: in}    # weld thickness
  l: {min: 0.1, max: 10, unit: in}   # weld length
  t: {min: 0.1, max: 10, unit: in}   # bar height
  b: {min: 0.1, max: 2, unit: in}    # bar width

quantities:
  R: sqrt(l^2 / 4 + ((h + t) / 2)^2)
  J: 2 * sqrt(2) * h * l * (l^2 / 12 + ((h + t) / 2)^2)
  primary: P / (sqrt(2) * h * l)
  secondary: P * (L + l / 2) * R / J
  tau: {formula: sqrt(primary^2 + primary * secondary * l / R + secondary^2), unit: psi}
  Pc:
    formula: 4.013 * E * sqrt(t^2 * b^6 / 36) / L^2 * (1 - t / (2 * L) * sqrt(E / (4 * G)))
    unit: lb

minimize: 1.10471 * h^2 * l + 0.04811 * t * b * (L + l)

constraints:
  shear: tau <= max_shear
  bending: 6 * P * L / (b * t^2) <= max_bending
  weld_fits: h <= b
  material: 0.10471 * h^2 + 0.04811 * t * b * (L + l) <= 5
  least_weld: h >= 0.125
  deflection: 4 * P * L^3 / (E * t^3 * b) <= max_deflection
  buckling: Pc >= P
