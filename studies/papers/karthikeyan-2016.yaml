# Karthikeyan, Hariharan and Murali (2016): SFLA against particle swarm and bee colony on single-pass turning.
name: karthikeyan-2016

problems:
  - single-pass-time

solvers:   # the paper gives no settings, so these are each solver's defaults
  - sfla-dual
  - pso
  - abc
  - lshade   # for reference

budget: 10000   # our choice
replications: 10
seed: 1
