name: programs
training:
  - {label: small, list: [a --size 10, b --size 20, c --size 30]}
problems:
  - {label: large, list: [d --size 100, e --size 200]}
solvers:
  - solver: timed.yaml
    tune:
      runs: 30
      space:
        mode: [plain, greedy]
        rate: {min: 0, max: 1, when: mode == "greedy"}
replications: 2
