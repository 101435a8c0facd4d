# Fleet mode on the fixed runs that the thesis's program and others were measured on.
tokenfleet_experiment: 1

cases:
  - site:
      - ../../../shared/data/thesis/runs/small-4/*.yaml
      - ../../../shared/data/thesis/runs/small-8/*.yaml
      - ../../../shared/data/thesis/runs/large-12/*.yaml
      - ../../../shared/data/thesis/runs/large-24/*.yaml
      - ../../../shared/data/thesis/runs/larger-52/*.yaml
  - {name: 50-f1, site: ../../../shared/data/kiva/50-f1-*.yaml}
  - {name: 50-f2, site: ../../../shared/data/kiva/50-f2-*.yaml}
  - {name: 50-f10, site: ../../../shared/data/kiva/50-f10-*.yaml}
  - {name: 500-f50, site: ../../../shared/data/kiva/500-f50.yaml, runs: 1}

settings:
  - {mode: fleet, algorithm: tp}
  - {mode: fleet, algorithm: k-tp, k: 1}
