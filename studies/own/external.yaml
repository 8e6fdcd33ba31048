# An external program, tuned, beside a built-in solver. Its results are marked as self-reported.
problems: [flange.tsp]
solvers:
  - annealer.yaml
  - {solver: annealer.yaml, tune: {method: optuna, trials: 5, replications: 2}}
  - sa
budget: 1000
replications: 5
