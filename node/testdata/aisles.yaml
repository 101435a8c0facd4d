# A small warehouse with many corners, for short runs in Gazebo.
tokenfleet_site: 1
cell_size: 1
origin: [0, 0]

grid: |
  ........
  .#.#.#..
  .#####..
  .#.#.#..
  ........

stations:
  - {name: shelf0, at: [2, 1], use: pickup}
  - {name: shelf1, at: [4, 1], use: pickup}
  - {name: shelf2, at: [2, 3], use: pickup}
  - {name: shelf3, at: [4, 3], use: pickup}
  - {name: dock0, at: [7, 1], use: delivery}
  - {name: dock1, at: [7, 3], use: delivery}

parking:
  - {name: park0, at: [7, 0]}
  - {name: park1, at: [7, 2]}
  - {name: park2, at: [7, 4]}

robots:
  - {name: agent0, at: park0}
  - {name: agent1, at: park1}
  - {name: agent2, at: park2}
