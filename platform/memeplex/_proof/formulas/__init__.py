"""Global optimisation of formula models with SCIP."""
