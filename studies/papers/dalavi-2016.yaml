# Dalavi, Pawar and Singh (2016): SFLA and the modified SFLA order the hole-making operations of a plate.
#
# THE PLATE IS A STAND-IN. It has the paper's 15 holes and 47 operations, but its positions are made up,
# so the costs here cannot be compared with the paper's. Its fixed cost of 338 is left out: it changes
# no order, and would only make every gap look smaller.
name: dalavi-2016

problems:
  - {problem: ../holes/plate47.csv, label: stand-in-plate}

solvers:
  - {solver: sfla, label: sfla-as-published}
  - {solver: msfla, label: msfla-as-published}
  - {solver: sfla, tune: {method: taguchi, replications: 5}}
  - {solver: msfla, tune: {method: taguchi, replications: 5}}
  - {solver: sfla, tune: {method: optuna, trials: 40, replications: 5}}
  - {solver: msfla, tune: {method: optuna, trials: 40, replications: 5}}
  - ils   # reads the plate's distances, and pays one evaluation for every 47

budget: 10000   # the paper's 100 frogs, 100 times
replications: 30
seed: 1
