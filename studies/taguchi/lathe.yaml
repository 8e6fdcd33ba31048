# Factors for an experiment on a real lathe: memeplex taguchi design studies/taguchi/lathe.yaml -o runs.xlsx
factors:
  speed: [120, 180, 240]     # m/min
  feed: [0.1, 0.2, 0.3]      # mm/rev
  depth: [0.5, 1.0, 1.5]     # mm
  coolant: [dry, flood]
interactions: [[speed, feed]]
replications: 3
