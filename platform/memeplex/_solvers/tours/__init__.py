"""The parts of `ils`: a local search on tours, which reads distances instead of whole costs."""
