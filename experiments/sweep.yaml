# Choose k or p for a warehouse. To try your own:
#
#   tokenfleet experiment experiments/sweep.yaml --site warehouse.yaml
#
# A list stands for each of its values in turn.
tokenfleet_experiment: 1
runs: 30

cases:
  - site: small-8  # a shipped site, or a path from this file's folder
    tasks: 100
    rate: 0.5      # tasks per step
    delays: 20     # per robot and run

settings:
  - {mode: fleet, algorithm: k-tp, k: [0, 1, 2, 3]}
  - {mode: fleet, algorithm: p-tp, pd: auto, p: [0.5, 0.25, 0.1, 0.05]}
  - {mode: classic, algorithm: k-tp, k: [0, 1, 2, 3]}
