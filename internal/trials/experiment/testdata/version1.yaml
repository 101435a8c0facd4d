# A file of version 1, which must always open.
tokenfleet_experiment: 1
runs: 3
seed: 7
cases:
  - {site: [small-4, small-8], rate: [0.5, 2]}
  - {name: calm, site: large-12, tasks: 10, delays: 0, delay_window: 90, runs: 5}
settings:
  - {mode: classic, algorithm: [tp, k-tp], k: [1, 2], max_tasks: 100000}
  - {mode: fleet, algorithm: p-tp, p: 0.1, pd: [auto, 0.2], p_iter: 1}
  - {mode: fleet, algorithm: tp, without: [improve, [improve, matching]]}
