version: "2"

run:
  build-tags: [ros]
  timeout: 10m

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocognit
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard: # what each part may import of this project
      rules:
        model:
          files: ["**/model/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
        planning:
          files: ["**/planning/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/internal/minheap
            - github.com/tokenfleet/tokenfleet/internal/sites/lanegraph
        places:
          files: ["**/coordinator/internal/layout/*.go", "**/coordinator/internal/timing/*.go", "**/coordinator/internal/budget/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/planning
            - github.com/tokenfleet/tokenfleet/internal/plane
            - github.com/tokenfleet/tokenfleet/internal/sites/lanegraph
        zones:
          files: ["**/coordinator/internal/zones/*.go", "**/coordinator/internal/knots/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/planning
            - github.com/tokenfleet/tokenfleet/coordinator/internal/timing
            - github.com/tokenfleet/tokenfleet/internal/minheap
            - github.com/tokenfleet/tokenfleet/internal/plane
            - github.com/tokenfleet/tokenfleet/internal/sites/lanegraph
        tracking-and-jobs:
          files: ["**/coordinator/internal/tracking/*.go", "**/coordinator/internal/jobs/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/planning
            - github.com/tokenfleet/tokenfleet/coordinator/internal/layout
            - github.com/tokenfleet/tokenfleet/coordinator/internal/timing
            - github.com/tokenfleet/tokenfleet/internal/plane
            - github.com/tokenfleet/tokenfleet/internal/robot/odometry
        traffic:
          files: ["**/coordinator/internal/traffic/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/planning
            - github.com/tokenfleet/tokenfleet/coordinator/internal/layout
            - github.com/tokenfleet/tokenfleet/coordinator/internal/timing
            - github.com/tokenfleet/tokenfleet/coordinator/internal/budget
            - github.com/tokenfleet/tokenfleet/coordinator/internal/zones
            - github.com/tokenfleet/tokenfleet/internal/robot/odometry
            - github.com/tokenfleet/tokenfleet/internal/sites/lanegraph
        dispatch:
          files: ["**/coordinator/internal/dispatch/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/planning
            - github.com/tokenfleet/tokenfleet/coordinator/internal/layout
            - github.com/tokenfleet/tokenfleet/coordinator/internal/timing
            - github.com/tokenfleet/tokenfleet/coordinator/internal/budget
            - github.com/tokenfleet/tokenfleet/coordinator/internal/jobs
            - github.com/tokenfleet/tokenfleet/coordinator/internal/matching
        roster:
          files: ["**/coordinator/internal/roster/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/planning
            - github.com/tokenfleet/tokenfleet/coordinator/internal/layout
            - github.com/tokenfleet/tokenfleet/coordinator/internal/timing
            - github.com/tokenfleet/tokenfleet/coordinator/internal/tracking
            - github.com/tokenfleet/tokenfleet/coordinator/internal/jobs
            - github.com/tokenfleet/tokenfleet/coordinator/internal/traffic
            - github.com/tokenfleet/tokenfleet/internal/plane
        core:
          files: ["**/coordinator/*.go", "**/coordinator/internal/routing/*.go", "**/coordinator/internal/alerts/*.go", "!**/node/cmd/**", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/planning
            - github.com/tokenfleet/tokenfleet/coordinator/internal
            - github.com/tokenfleet/tokenfleet/internal/plane
        control-law:
          files: ["**/internal/robot/**", "**/internal/plane/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/internal/plane
            - github.com/tokenfleet/tokenfleet/internal/robot/
        binding:
          files: ["**/node/internal/rcl/*.go", "**/node/internal/msg/*.go", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/tokenfleet/tokenfleet, desc: see the layers in CONTRIBUTING.md}]
          allow:
            - github.com/tokenfleet/tokenfleet/model
            - github.com/tokenfleet/tokenfleet/node/internal/msg
            - github.com/tokenfleet/tokenfleet/internal/textfile
        robot-nodes:
          files: ["**/node/internal/{follower,fakerobots,localize,robotconfig,params}/*.go", "**/config/*.go", "**/maps/*.go", "**/internal/sites/**", "**/internal/store/{codec,journal}/*.go", "!$test"]
          deny:
            - {pkg: github.com/tokenfleet/tokenfleet/coordinator, desc: this must not need the planner}
            - {pkg: github.com/tokenfleet/tokenfleet/sim, desc: this must not need the planner}
            - {pkg: github.com/tokenfleet/tokenfleet/internal/service, desc: this must not need the planner}
    gocognit:
      min-complexity: 35
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
        - name: error-naming
        - name: error-return
        - name: error-strings
        - name: exported
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
        - name: var-declaration
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
