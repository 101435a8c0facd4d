# Fleet mode against classic mode, on the same draws. The evidence command draws the Kiva sites first.
tokenfleet_experiment: 1
runs: 100

cases:
  - {site: [small-4, small-8, large-12, large-24], tasks: 50, rate: 1, delays: 10}
  - {site: larger-52, tasks: 100, rate: 1, delays: 10}
  - {name: "Kiva, 50 robots, 1 task a step", site: sites/kiva-50.yaml, tasks: 500, rate: 1, runs: 20}
  - {name: "Kiva, 50 robots, 2 tasks a step", site: sites/kiva-50.yaml, tasks: 500, rate: 2, runs: 20}
  - {name: "Kiva, 50 robots, 10 tasks a step", site: sites/kiva-50.yaml, tasks: 500, rate: 10, runs: 20}
  - {name: "Kiva, 500 robots, 50 tasks a step", site: sites/kiva-500.yaml, tasks: 1000, rate: 50, runs: 2}

settings:
  - {mode: classic, algorithm: tp}
  - {mode: fleet, algorithm: tp}
  - {mode: classic, algorithm: k-tp, k: 1}
  - {mode: fleet, algorithm: k-tp, k: 1}
