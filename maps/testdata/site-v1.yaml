# Every key of version 1. Later versions must go on reading this file as it is.
tokenfleet_site: 1
source: floor.yaml
cell_size: 0.8
origin: [-2, 1.5]
robot_radius: 0.25
tolerance: 0.1

grid: |
  ........
  .##.##v.
  .##.##v.
  ........
  #.#.#..#

one_way:
  - {from: [3, 1], to: [3, 4]}

blocked_moves:
  - {from: [6, 2], to: [7, 2]}

stations:
  - {name: Süd 1, at: [1, 0], use: pickup, dwell: 2.5}
  - {name: dock, at: [0.8m, 1.9m], use: delivery, confirm: true}
  - {at: [7, 4]}

parking:
  - {name: charger, at: [5, 0]}
  - {at: [6, 0]}

robots:
  - {name: amr_1, at: charger, yaw: 1.57}
  - {name: amr_2, at: [0, 4]}

draw: {tasks: 20, rate: 0.5, delays: 3}
