# Compares values of k (for k-TP) and p (for p-TP), so that you can choose one for a warehouse.
# To run it on another site, give --site the name of a shipped site or the path of your own site file:
#
#   tokenfleet experiment experiments/sweep.yaml --site large-12
#
# Where a value is a list, the experiment runs once for each item. docs/simulation.md describes the keys.
tokenfleet_experiment: 1
runs: 30

cases:
  - site: small-8  # a shipped site, or a path relative to this file's folder
    tasks: 100
    rate: 0.5      # new tasks per step, on average
    delays: 20     # for each robot in each run

settings:
  - {mode: fleet, algorithm: k-tp, k: [0, 1, 2, 3]}
  - {mode: fleet, algorithm: p-tp, pd: auto, p: [0.5, 0.25, 0.1, 0.05]}
  - {mode: classic, algorithm: k-tp, k: [0, 1, 2, 3]}
