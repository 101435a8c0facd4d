# What each technique of fleet mode contributes: the service time without it, on the same draws.
tokenfleet_experiment: 1
runs: 40

cases:
  - {name: small-8, site: small-8, tasks: 50, rate: 1, delays: 10}
  - {name: large-24, site: large-24, tasks: 50, rate: 1, delays: 10}
  - {name: "large-24, 50 delays", site: large-24, tasks: 50, rate: 1, delays: 50}
  - {name: larger-52, site: larger-52, tasks: 100, rate: 1, delays: 10}
  - {name: "Kiva, 1 task a step", site: sites/kiva-50.yaml, tasks: 500, rate: 1, runs: 10}
  - {name: "Kiva, 10 tasks a step", site: sites/kiva-50.yaml, tasks: 500, rate: 10, runs: 10}

settings:
  - {mode: fleet, algorithm: tp}
  - {mode: fleet, algorithm: tp, without: [improve, share_stations, matching, reassign, short_first]}
  - {mode: fleet, algorithm: tp, without: "improve, share_stations, matching, reassign, short_first"}
  - {mode: classic, algorithm: tp}
