# After model M of Aungkulanon and Luangpaiboon (2016). The cost formula and max_roughness are missing from
# our copy of the paper: they are a reconstruction that no source could confirm.
name: equal-pass-cost
description: Cost of turning in n equal passes (a reconstruction that no source could confirm)
unit: yen/piece

constants:
  total_depth: 0         # mm; 0 stands for one pass of any depth
  min_speed: 14.13
  max_speed: 1005.3
  min_feed: 0.001
  max_feed: 5.6
  min_depth: 0.1         # the range of depths is our choice
  max_depth: 5
  max_force: 170         # kgf
  min_stability: 2230.5
  max_roughness: 0.06    # mm
  max_power: 7.5         # kW

variables:
  n:
    min: max(1, total_depth / max_depth)
    max: max(1, total_depth / min_depth)
    type: integer
    unit: passes
  v: {min: min_speed, max: max_speed, unit: m/min}
  f: {min: min_feed, max: max_feed, unit: mm/rev}
  # Both bounds are total_depth / n, except that a total_depth of 0 opens the whole range.
  d:
    min: max(min_depth, total_depth / n)
    max: max(total_depth / n, max_depth * (1 - 1e9 * total_depth))
    unit: mm

quantities:
  Fc: {formula: 290.73 * v^-0.1013 * f^0.725 * d, unit: kgf}

minimize: n * (3927 / (v * f) + 1.95e-8 * v^2.88 * exp(5.884 * f) / (f * d^1.117) + 60)

constraints:
  force: Fc <= max_force
  stability: f * v^2 >= min_stability
  roughness: 0.356 * f^2 <= max_roughness
  power: Fc * v / 4896 <= max_power
