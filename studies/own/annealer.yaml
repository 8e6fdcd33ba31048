# An external program. A compiled one would be: command: [./target-runner]
command: [python, runner.py]
parameters:
  temperature: {default: 50.0, min: 0.1, max: 200, log: true}
budget_switch: "--tours "
time_limit: 60
