# Shin and Joo (1992), Chen and Tsai (1996). docs/models.md lists the misprints in later papers.
name: turning
description: Unit cost of multi-pass turning, with n rough passes and one finish pass
unit: $/piece

constants:
  total_depth: 6         # mm
  D: 50                  # workpiece diameter, mm
  L: 300                 # workpiece length, mm
  k0: 0.5                # labour and overhead, $/min
  kt: 2.5                # $/cutting edge
  tc: 0.75               # loading and unloading, min
  te: 1.5                # tool change, min
  h1: 7e-4               # tool travel, min/mm
  h2: 0.3                # approach and departure, min
  C0: 6e11               # Taylor's constant
  tool_life: sum         # see `choices`
  theta: 0.5             # weight of the rough tool's life in `weighted`
  min_speed: 50
  max_speed: 500
  min_feed: 0.1
  max_feed: 0.9
  min_depth: 1
  max_depth: 3
  min_passes: 1          # rough passes
  max_passes: 1000
  min_life: 25           # min
  max_life: 45           # min
  max_force: 200         # kgf
  max_power: 5           # kW
  efficiency: 0.85
  min_stability: 140
  max_temperature: 1000  # °C
  max_roughness: 10      # µm
  nose_radius: 1.2       # mm
  k3: 1                  # least ratio of finish to rough speed
  k4: 2.5                # least ratio of rough to finish feed
  k5: 1                  # least ratio of rough to finish depth

variables:
  n:
    min: max(min_passes, (total_depth - max_depth) / max_depth)
    max: min(max_passes, (total_depth - min_depth) / min_depth)
    type: integer
    unit: rough passes
  vr: {min: min_speed, max: max_speed, unit: m/min}
  fr: {min: min_feed, max: max_feed, unit: mm/rev}
  vs: {min: min_speed, max: max_speed, unit: m/min}
  fs: {min: min_feed, max: max_feed, unit: mm/rev}
  # Only the range that n allows. Over the full range the optimum at n = 1 would be a single value
  # of ds, which no sampling method hits.
  ds:
    min: max(min_depth, total_depth - max_depth * n)
    max: min(max_depth, total_depth - min_depth * n)
    unit: mm
  dr: {equals: (total_depth - ds) / n, unit: mm}

quantities:
  tr: n * pi * D * L / (1000 * vr * fr)
  ts: pi * D * L / (1000 * vs * fs)
  Tr: {formula: C0 / (vr^5 * fr^1.75 * dr^0.75), unit: min}
  Ts: {formula: C0 / (vs^5 * fs^1.75 * ds^0.75), unit: min}
  Fr: {formula: 108 * fr^0.75 * dr^0.95, unit: kgf}
  Fs: {formula: 108 * fs^0.75 * ds^0.95, unit: kgf}

choices:
  tool_life:
    sum:
      quantities: {wear: (tr + ts) / (Tr + Ts)}
    weighted:
      quantities: {wear: (tr + ts) / (theta * Tr + (1 - theta) * Ts)}
    fixed:
      quantities: {wear: (tr + ts) / 25}
    per-pass:
      quantities: {wear: tr / Tr + ts / Ts}

minimize: k0 * (tr + ts) + k0 * (tc + (h1 * L + h2) * (n + 1)) + (k0 * te + kt) * wear

constraints:
  rough_life_min: Tr >= min_life
  rough_life_max: Tr <= max_life
  rough_force: Fr <= max_force
  rough_power: Fr * vr / (6120 * efficiency) <= max_power
  rough_stability: vr^2 * fr / dr >= min_stability
  rough_temperature: 132 * vr^0.4 * fr^0.2 * dr^0.105 <= max_temperature
  finish_life_min: Ts >= min_life
  finish_life_max: Ts <= max_life
  finish_force: Fs <= max_force
  finish_power: Fs * vs / (6120 * efficiency) <= max_power
  finish_stability: vs^2 * fs / ds >= min_stability
  finish_temperature: 132 * vs^0.4 * fs^0.2 * ds^0.105 <= max_temperature
  roughness: 1000 * fs^2 / (8 * nose_radius) <= max_roughness
  speed_ratio: vs >= k3 * vr
  feed_ratio: fr >= k4 * fs
  depth_ratio: dr >= k5 * ds
