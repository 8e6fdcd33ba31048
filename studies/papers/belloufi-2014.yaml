# Belloufi, Assas and Rezgui (2014): the firefly algorithm on multi-pass turning, for each number of passes.
name: belloufi-2014

problems:
  - {problem: turning, label: 1-pass, set: {min_passes: 1, max_passes: 1}}
  - {problem: turning, label: 2-passes, set: {min_passes: 2, max_passes: 2}}
  - {problem: turning, label: 3-passes, set: {min_passes: 3, max_passes: 3}}
  - {problem: turning, label: 4-passes, set: {min_passes: 4, max_passes: 4}}
  - {problem: turning, label: 5-passes, set: {min_passes: 5, max_passes: 5}}

solvers:
  - firefly
  # The paper does not say that the random step shrinks, but it is usual, so both are tried.
  - {solver: firefly, label: firefly-shrinking, params: {randomness_decay: 0.99}}
  - lshade   # for reference

budget: 20000   # our choice, as is the number of replications
replications: 20
seed: 1
