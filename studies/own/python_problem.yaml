# Problems written in Python.
problems:
  - beam.py:tube
  - {problem: "beam.py:tube", label: heavy-load, set: {load: 3000}}
  - beam.py:rastrigin
solvers: [de, pso]
budget: 2000
replications: 10
