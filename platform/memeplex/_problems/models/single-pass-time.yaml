# Karthikeyan et al. (2016).
name: single-pass-time
description: Machining time of turning in one pass, with a least tool life
unit: min

constants:
  D: 55                  # workpiece diameter, mm
  L: 60                  # length of cut, mm
  depth: 1               # mm; our choice, as the paper gives none
  nose_radius: 0.8       # mm; likewise
  min_speed: 140
  max_speed: 200
  min_feed: 0.02
  max_feed: 0.1
  min_life: 300
  max_force: 2000        # N
  max_power: 32          # kW
  max_roughness: 2       # µm

variables:
  v: {min: min_speed, max: max_speed, unit: m/min}
  f: {min: min_feed, max: max_feed, unit: mm/rev}

minimize: pi * D * L / (1000 * v * f)

constraints:
  life: 2.4554e9 / (v^(1 / 0.245) * f^(1 / 0.411)) >= min_life
  force: 1456.26 * depth^1.06 * f^0.67 <= max_force
  power: 0.0242 * depth^1.06 * f^0.67 * v <= max_power
  roughness: 0.256 * 8 * nose_radius * f^2 <= max_roughness
