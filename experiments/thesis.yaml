# The 13 result tables of G. Lodigiani, "Robustness in Multi-Agent Pickup and Delivery
# with Delays", Politecnico di Milano, 2021. Each case is named after its table.
tokenfleet_experiment: 1
runs: 100

cases:
  - {name: "6.1", site: [small-4, small-8], tasks: 50, rate: 0.5, delays: 10}
  - {name: "6.2", site: [small-4, small-8], tasks: 50, rate: 3, delays: 10}
  - {name: "6.3", site: [large-12, large-24], tasks: 50, rate: 0.5, delays: 10}
  - {name: "6.4", site: [large-12, large-24], tasks: 50, rate: 3, delays: 10}
  - {name: "6.5", site: [small-4, small-8], tasks: 50, rate: 1, delays: 50}
  - {name: "6.6", site: [large-12, large-24], tasks: 50, rate: 1, delays: 50}
  - {name: "6.7", site: larger-52, tasks: 100, rate: 1, delays: 10}
  - {name: A.1, site: [small-4, small-8], tasks: 50, rate: 1, delays: 10}
  - {name: A.2, site: [large-12, large-24], tasks: 50, rate: 1, delays: 10}
  - {name: A.10, site: [small-4, small-8], tasks: 50, rate: 0.5, delays: 50}
  - {name: A.11, site: [small-4, small-8], tasks: 50, rate: 3, delays: 50}
  - {name: A.12, site: [large-12, large-24], tasks: 50, rate: 0.5, delays: 50}
  - {name: A.13, site: [large-12, large-24], tasks: 50, rate: 3, delays: 50}

settings:
  - {mode: classic, algorithm: k-tp, k: [0, 1, 2, 3, 4]}
  - {mode: classic, algorithm: p-tp, pd: 0.1, p: [1, 0.5, 0.25, 0.1, 0.05]}
  - {mode: classic, algorithm: p-tp, pd: 0.02, p: [0.5, 0.25, 0.1, 0.05]}
