command: [python, timed.py]
cap: 5
cap_switch: "--cutoff "
parameters:
  rate: {default: 0.9, min: 0, max: 1}
  mode: {default: plain, values: [plain, greedy]}
