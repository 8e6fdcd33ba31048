# Which tuner is best, for the same number of solver runs? docs/tuners.md has the method and the results.
name: tuners

problems:
  - turning            # tuned on
  - welded-beam
  - g07
  - pressure-vessel    # held out
  - tension-spring
  - g09

solvers:
  - {solver: msfla, label: msfla-paper}
  - solver: msfla
    label: msfla-random
    tune: &random
      <<: &every {runs: 1200, repeats: 5, problems: [turning, welded-beam, g07]}
      method: optuna
      sampler: random
      replications: 5
  - {solver: msfla, label: msfla-taguchi, tune: &taguchi {<<: *every, method: taguchi}}
  - {solver: msfla, label: msfla-tpe, tune: &tpe {<<: *every, method: optuna, replications: 5}}
  - {solver: msfla, label: msfla-racing, tune: &racing {<<: *every, method: racing, replications: 5}}
  - {solver: msfla, label: msfla-half-racing, tune: &half {<<: *racing, runs: 600}}

  - {solver: firefly, label: firefly-paper}
  - {solver: firefly, label: firefly-random, tune: *random}
  - {solver: firefly, label: firefly-taguchi, tune: *taguchi}
  - {solver: firefly, label: firefly-tpe, tune: *tpe}
  - {solver: firefly, label: firefly-racing, tune: *racing}
  - {solver: firefly, label: firefly-half-racing, tune: *half}

  - {solver: de, label: de-paper}
  - {solver: de, label: de-random, tune: *random}
  - {solver: de, label: de-taguchi, tune: *taguchi}
  - {solver: de, label: de-tpe, tune: *tpe}
  - {solver: de, label: de-racing, tune: *racing}
  - {solver: de, label: de-half-racing, tune: *half}

budget: 3000
replications: 30
seed: 1
