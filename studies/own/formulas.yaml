# From equations to a proven optimum and a comparison: memeplex run studies/own/formulas.yaml
problems: [milling_model.yaml]
solvers: [lshade, de, pso, msfla]
budget: 5000
replications: 20
