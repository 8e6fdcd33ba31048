# The papers' solvers on Chen and Tsai's multi-pass turning model: as published, and tuned two ways.
name: turning

problems:
  - turning

solvers:
  - sfla
  - msfla
  - hsaga
  - firefly
  - de
  - {solver: sfla, tune: {method: taguchi, replications: 5}}
  - {solver: msfla, tune: {method: taguchi, replications: 5}}
  - {solver: hsaga, tune: {method: taguchi, replications: 5}}
  - {solver: firefly, tune: {method: taguchi, replications: 5}}
  - {solver: sfla, tune: {method: optuna, trials: 100, replications: 10}}
  - {solver: msfla, tune: {method: optuna, trials: 100, replications: 10}}
  - {solver: hsaga, tune: {method: optuna, trials: 100, replications: 10}}
  - {solver: firefly, tune: {method: optuna, trials: 100, replications: 10}}

budget: 10000
replications: 30
seed: 1
