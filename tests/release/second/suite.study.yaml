name: suite
problems:
  - {problem: shaft.yaml, budget: 200}
  - {suite: bbob, functions: [1, 15], dimensions: [2], instances: [1, 2], budget: 200, replications: 2}
solvers:
  - memetic
  - solver: de
    tune: {runs: 40, ablation: true}
replications: 4
mirror: true
seed: 7
