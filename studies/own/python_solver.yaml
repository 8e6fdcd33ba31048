# Solvers written in Python, one of them tuned, beside a built-in one.
problems: [turning]
solvers:
  - climbers.py:hill_climb
  - {solver: "climbers.py:hill_climb", tune: {method: optuna, trials: 10, replications: 3}}
  - climbers.py:CrossEntropy
  - de
budget: 2000
replications: 10
