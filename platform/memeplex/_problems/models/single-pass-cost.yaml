# Model S of Aungkulanon and Luangpaiboon (2016), who print the first term as 452/v + 1/f.
name: single-pass-cost
description: Cost of turning medium-carbon steel in one pass with a carbide tool
unit: pence/piece

constants:
  min_speed: 1           # the paper's lower bounds are zero, where the cost has no value
  max_speed: 500
  min_feed: 0.001
  max_feed: 0.5
  max_power: 5.5         # kW
  max_roughness: 2       # µm

variables:
  v: {min: min_speed, max: max_speed, unit: m/min}
  f: {min: min_feed, max: max_feed, unit: mm/rev}

minimize: 452 / (v * f) + 1e-5 * v^2.33 * f^0.4

constraints:
  power: 0.106 * v * f^0.83 <= max_power
  roughness: 2.2e4 * v^-1.52 * f <= max_roughness
