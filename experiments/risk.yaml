# Classic p-TP, which rejects risky paths, against fleet mode's, which steers by risk.
tokenfleet_experiment: 1
runs: 100

cases:
  - {site: small-8, delays: 10}
  - {site: large-24, delays: [10, 50]}

settings:
  - {mode: classic, algorithm: p-tp, pd: 0.1, p: [1, 0.5, 0.25, 0.1, 0.05]}
  - {mode: fleet, algorithm: p-tp, pd: auto, p: [1, 0.5, 0.25, 0.1, 0.05]}
