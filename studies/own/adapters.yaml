# Other libraries' algorithms, at the same budget and seeds. Needs: pip install '.[pymoo,mealpy]'
problems: [turning]
solvers:
  - scipy:differential_evolution
  - pymoo:GA
  - mealpy:OriginalWOA
  - {solver: "scipy:dual_annealing", tune: {method: optuna, trials: 5, replications: 2}}
  - de
budget: 1000
replications: 5
