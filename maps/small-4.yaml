# A warehouse for 4 robots, redrawn from G. Lodigiani, "Robustness in Multi-Agent Pickup and Delivery
# with Delays", Politecnico di Milano, 2021 (github.com/Lodz97/Multi-Agent_Pickup_and_Delivery, MIT licence).
tokenfleet_site: 1
cell_size: 1  # metres
origin: [0, 0]  # the lower left corner of the grid in the map frame

# . floor   # obstacle   > < ^ v one-way.   Cell [0, 0] is at the lower left, and [12, 12] at the upper right.
grid: |
  .............
  .#.#.#.#.#...
  .#########...
  .#.#.#.#.#...
  .............
  .#.#.#.#.#...
  .#########...
  .#.#.#.#.#...
  .............
  .#.#.#.#.#...
  .#########...
  .#.#.#.#.#...
  .............

stations:
  - {name: shelf0, at: [2, 1], use: pickup}
  - {name: shelf1, at: [4, 1], use: pickup}
  - {name: shelf2, at: [6, 1], use: pickup}
  - {name: shelf3, at: [8, 1], use: pickup}
  - {name: shelf4, at: [2, 3], use: pickup}
  - {name: shelf5, at: [4, 3], use: pickup}
  - {name: shelf6, at: [6, 3], use: pickup}
  - {name: shelf7, at: [8, 3], use: pickup}
  - {name: shelf8, at: [2, 5], use: pickup}
  - {name: shelf9, at: [4, 5], use: pickup}
  - {name: shelf10, at: [6, 5], use: pickup}
  - {name: shelf11, at: [8, 5], use: pickup}
  - {name: shelf12, at: [2, 7], use: pickup}
  - {name: shelf13, at: [4, 7], use: pickup}
  - {name: shelf14, at: [6, 7], use: pickup}
  - {name: shelf15, at: [8, 7], use: pickup}
  - {name: shelf16, at: [2, 9], use: pickup}
  - {name: shelf17, at: [4, 9], use: pickup}
  - {name: shelf18, at: [6, 9], use: pickup}
  - {name: shelf19, at: [8, 9], use: pickup}
  - {name: shelf20, at: [2, 11], use: pickup}
  - {name: shelf21, at: [4, 11], use: pickup}
  - {name: shelf22, at: [6, 11], use: pickup}
  - {name: shelf23, at: [8, 11], use: pickup}
  - {name: dock0, at: [12, 2], use: delivery}
  - {name: dock1, at: [12, 3], use: delivery}
  - {name: dock2, at: [12, 4], use: delivery}
  - {name: dock3, at: [12, 6], use: delivery}
  - {name: dock4, at: [12, 8], use: delivery}
  - {name: dock5, at: [12, 9], use: delivery}
  - {name: dock6, at: [12, 10], use: delivery}

parking:
  - {name: park0, at: [12, 1]}
  - {name: park1, at: [12, 5]}
  - {name: park2, at: [12, 7]}
  - {name: park3, at: [12, 11]}

robots:
  - {name: agent0, at: park0}
  - {name: agent1, at: park1}
  - {name: agent2, at: park2}
  - {name: agent3, at: park3}

# What a simulation draws unless told otherwise.
draw: {tasks: 50, rate: 1, delays: 10}
