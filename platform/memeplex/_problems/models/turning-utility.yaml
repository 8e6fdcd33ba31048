# Model A of Aungkulanon and Luangpaiboon (2016). docs/models.md gives the forms that differ from the print.
name: turning-utility
description: Time, cost or a utility of both and of roughness, for removing a volume by turning

constants:
  objective: time        # see `choices`
  volume: 231376         # mm³
  setup_time: 0.12       # min
  change_time: 0.26      # min
  idle_time: 0.04        # min
  tool_cost: 13.55       # $
  labour_rate: 0.31      # $/min
  overhead_rate: 0.08    # $/min
  KT: 1575134.21         # Taylor's constant
  min_speed: 70
  max_speed: 90
  min_feed: 0.1
  max_feed: 2
  min_depth: 0.1
  max_depth: 5
  max_power: 5           # kW
  max_force: 230         # N

variables:
  v: {min: min_speed, max: max_speed, unit: m/min}
  f: {min: min_feed, max: max_feed, unit: mm/rev}
  a: {min: min_depth, max: max_depth, unit: mm}

quantities:
  T: {formula: KT / (v^1.7 * f^1.55 * a^1.22), unit: min}
  MRR: {formula: 1000 * v * f * a, unit: mm³/min}
  Tp: {formula: setup_time + volume * (1 + change_time / T) / MRR + idle_time, unit: min}
  Cp: {formula: (tool_cost / T + labour_rate + overhead_rate) * Tp, unit: $/piece}
  Ra: {formula: 0.0088 * v + 0.3232 * f + 0.3144 * a, unit: µm}
  F: {formula: 1.38 * f^1.18 * a^1.26, unit: N}
  Z:
    formula: >-
      0.42 * exp(-0.22 * Tp) + 0.36 * exp(-0.32 * Cp) + 0.17 * exp(-0.26 * Ra)
      + 0.05 / (1 + 1.22 * Tp * Cp * Ra)
    unit: ""

choices:
  objective:
    time: {minimize: Tp, unit: min}
    cost: {minimize: Cp, unit: $/piece}
    utility: {maximize: Z}

constraints:
  power: 0.000626 * v * f^1.18 * a^1.26 <= max_power
  force: F <= max_force
