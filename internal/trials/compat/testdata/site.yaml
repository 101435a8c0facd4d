tokenfleet_site: 1
cell_size: 1  # metres
origin: [-2, 1.5]  # the lower left corner of the grid in the map frame

# . floor   # obstacle   > < ^ v one-way.   Cell [0, 0] is at the lower left, and [14, 12] at the upper right.
grid: |
  ...............
  ...#.#.#.#.#...
  ...#########...
  ...#.#.#.#.#...
  ...............
  ...#.#.#.#.#...
  ...#########...
  ...#.#.#.#.#...
  ...............
  ...#.#.#.#.#...
  ...#########...
  ...#.#.#.#.#...
  ...............

stations:
  - {name: shelf0, at: [4, 1], use: pickup, dwell: 2}
  - {name: shelf1, at: [6, 1], use: pickup, dwell: 2}
  - {name: shelf2, at: [8, 1], use: pickup, dwell: 2}
  - {name: shelf3, at: [10, 1], use: pickup, dwell: 2}
  - {name: shelf4, at: [4, 3], use: pickup, dwell: 2}
  - {name: shelf5, at: [6, 3], use: pickup, dwell: 2}
  - {name: shelf6, at: [8, 3], use: pickup, dwell: 2}
  - {name: shelf7, at: [10, 3], use: pickup, dwell: 2}
  - {name: shelf8, at: [4, 5], use: pickup, dwell: 2}
  - {name: shelf9, at: [6, 5], use: pickup, dwell: 2}
  - {name: shelf10, at: [8, 5], use: pickup, dwell: 2}
  - {name: shelf11, at: [10, 5], use: pickup, dwell: 2}
  - {name: shelf12, at: [4, 7], use: pickup, dwell: 2}
  - {name: shelf13, at: [6, 7], use: pickup, dwell: 2}
  - {name: shelf14, at: [8, 7], use: pickup, dwell: 2}
  - {name: shelf15, at: [10, 7], use: pickup, dwell: 2}
  - {name: shelf16, at: [4, 9], use: pickup, dwell: 2}
  - {name: shelf17, at: [6, 9], use: pickup, dwell: 2}
  - {name: shelf18, at: [8, 9], use: pickup, dwell: 2}
  - {name: shelf19, at: [10, 9], use: pickup, dwell: 2}
  - {name: shelf20, at: [4, 11], use: pickup, dwell: 2}
  - {name: shelf21, at: [6, 11], use: pickup, dwell: 2}
  - {name: shelf22, at: [8, 11], use: pickup, dwell: 2}
  - {name: shelf23, at: [10, 11], use: pickup, dwell: 2}
  - {name: dock0, at: [0, 2], use: delivery, dwell: 2, confirm: true}
  - {name: dock1, at: [0, 3], use: delivery, dwell: 2}
  - {name: dock2, at: [0, 4], use: delivery, dwell: 2}
  - {name: dock3, at: [0, 6], use: delivery, dwell: 2}
  - {name: dock4, at: [0, 8], use: delivery, dwell: 2}
  - {name: dock5, at: [0, 9], use: delivery, dwell: 2}
  - {name: dock6, at: [0, 10], use: delivery, dwell: 2}
  - {name: dock7, at: [14, 2], use: delivery, dwell: 2}
  - {name: dock8, at: [14, 3], use: delivery, dwell: 2}
  - {name: dock9, at: [14, 4], use: delivery, dwell: 2}
  - {name: dock10, at: [14, 6], use: delivery, dwell: 2}
  - {name: dock11, at: [14, 8], use: delivery, dwell: 2}
  - {name: dock12, at: [14, 9], use: delivery, dwell: 2}
  - {name: dock13, at: [14, 10], use: delivery, dwell: 2}

parking:
  - {name: park0, at: [0, 1]}
  - {name: park1, at: [0, 5]}
  - {name: park2, at: [0, 7]}
  - {name: park3, at: [0, 11]}
  - {name: park4, at: [14, 1]}
  - {name: park5, at: [14, 5]}
  - {name: park6, at: [14, 7]}
  - {name: park7, at: [14, 11]}

robots:
  - {name: agent0, at: park0}
  - {name: agent1, at: park1, yaw: 1.5}
  - {name: agent2, at: park2}
  - {name: agent3, at: park3}
  - {name: agent4, at: park4}

# What a simulation draws unless told otherwise.
draw: {tasks: 50, rate: 1, delays: 10}
