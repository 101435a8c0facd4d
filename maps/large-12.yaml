# A warehouse for 12 robots, redrawn from G. Lodigiani, "Robustness in Multi-Agent Pickup and Delivery
# with Delays", Politecnico di Milano, 2021 (github.com/Lodz97/Multi-Agent_Pickup_and_Delivery, MIT licence).
tokenfleet_site: 1
cell_size: 1  # metres
origin: [0, 0]  # the lower left corner of the grid in the map frame

# . floor   # obstacle   > < ^ v one-way.   Cell [0, 0] is at the lower left, and [24, 16] at the upper right.
grid: |
  .........................
  ...#.#.#.#.#.#.#.#.#.#...
  ...#########.#########...
  ...#.#.#.#.#.#.#.#.#.#...
  .........................
  ...#.#.#.#.#.#.#.#.#.#...
  ...#########.#########...
  ...#.#.#.#.#.#.#.#.#.#...
  .........................
  ...#.#.#.#.#.#.#.#.#.#...
  ...#########.#########...
  ...#.#.#.#.#.#.#.#.#.#...
  .........................
  ...#.#.#.#.#.#.#.#.#.#...
  ...#########.#########...
  ...#.#.#.#.#.#.#.#.#.#...
  .........................

stations:
  - {name: shelf0, at: [4, 1], use: pickup}
  - {name: shelf1, at: [6, 1], use: pickup}
  - {name: shelf2, at: [8, 1], use: pickup}
  - {name: shelf3, at: [10, 1], use: pickup}
  - {name: shelf4, at: [4, 3], use: pickup}
  - {name: shelf5, at: [6, 3], use: pickup}
  - {name: shelf6, at: [8, 3], use: pickup}
  - {name: shelf7, at: [10, 3], use: pickup}
  - {name: shelf8, at: [4, 5], use: pickup}
  - {name: shelf9, at: [6, 5], use: pickup}
  - {name: shelf10, at: [8, 5], use: pickup}
  - {name: shelf11, at: [10, 5], use: pickup}
  - {name: shelf12, at: [4, 7], use: pickup}
  - {name: shelf13, at: [6, 7], use: pickup}
  - {name: shelf14, at: [8, 7], use: pickup}
  - {name: shelf15, at: [10, 7], use: pickup}
  - {name: shelf16, at: [4, 9], use: pickup}
  - {name: shelf17, at: [6, 9], use: pickup}
  - {name: shelf18, at: [8, 9], use: pickup}
  - {name: shelf19, at: [10, 9], use: pickup}
  - {name: shelf20, at: [4, 11], use: pickup}
  - {name: shelf21, at: [6, 11], use: pickup}
  - {name: shelf22, at: [8, 11], use: pickup}
  - {name: shelf23, at: [10, 11], use: pickup}
  - {name: shelf24, at: [4, 13], use: pickup}
  - {name: shelf25, at: [6, 13], use: pickup}
  - {name: shelf26, at: [8, 13], use: pickup}
  - {name: shelf27, at: [10, 13], use: pickup}
  - {name: shelf28, at: [4, 15], use: pickup}
  - {name: shelf29, at: [6, 15], use: pickup}
  - {name: shelf30, at: [8, 15], use: pickup}
  - {name: shelf31, at: [10, 15], use: pickup}
  - {name: shelf32, at: [14, 1], use: pickup}
  - {name: shelf33, at: [16, 1], use: pickup}
  - {name: shelf34, at: [18, 1], use: pickup}
  - {name: shelf35, at: [20, 1], use: pickup}
  - {name: shelf36, at: [14, 3], use: pickup}
  - {name: shelf37, at: [16, 3], use: pickup}
  - {name: shelf38, at: [18, 3], use: pickup}
  - {name: shelf39, at: [20, 3], use: pickup}
  - {name: shelf40, at: [14, 5], use: pickup}
  - {name: shelf41, at: [16, 5], use: pickup}
  - {name: shelf42, at: [18, 5], use: pickup}
  - {name: shelf43, at: [20, 5], use: pickup}
  - {name: shelf44, at: [14, 7], use: pickup}
  - {name: shelf45, at: [16, 7], use: pickup}
  - {name: shelf46, at: [18, 7], use: pickup}
  - {name: shelf47, at: [20, 7], use: pickup}
  - {name: shelf48, at: [14, 9], use: pickup}
  - {name: shelf49, at: [16, 9], use: pickup}
  - {name: shelf50, at: [18, 9], use: pickup}
  - {name: shelf51, at: [20, 9], use: pickup}
  - {name: shelf52, at: [14, 11], use: pickup}
  - {name: shelf53, at: [16, 11], use: pickup}
  - {name: shelf54, at: [18, 11], use: pickup}
  - {name: shelf55, at: [20, 11], use: pickup}
  - {name: shelf56, at: [14, 13], use: pickup}
  - {name: shelf57, at: [16, 13], use: pickup}
  - {name: shelf58, at: [18, 13], use: pickup}
  - {name: shelf59, at: [20, 13], use: pickup}
  - {name: shelf60, at: [14, 15], use: pickup}
  - {name: shelf61, at: [16, 15], use: pickup}
  - {name: shelf62, at: [18, 15], use: pickup}
  - {name: shelf63, at: [20, 15], use: pickup}
  - {name: dock0, at: [0, 2], use: delivery}
  - {name: dock1, at: [0, 3], use: delivery}
  - {name: dock2, at: [0, 4], use: delivery}
  - {name: dock3, at: [0, 6], use: delivery}
  - {name: dock4, at: [0, 8], use: delivery}
  - {name: dock5, at: [0, 10], use: delivery}
  - {name: dock6, at: [0, 12], use: delivery}
  - {name: dock7, at: [0, 13], use: delivery}
  - {name: dock8, at: [0, 14], use: delivery}
  - {name: dock9, at: [24, 2], use: delivery}
  - {name: dock10, at: [24, 3], use: delivery}
  - {name: dock11, at: [24, 4], use: delivery}
  - {name: dock12, at: [24, 6], use: delivery}
  - {name: dock13, at: [24, 8], use: delivery}
  - {name: dock14, at: [24, 10], use: delivery}
  - {name: dock15, at: [24, 12], use: delivery}
  - {name: dock16, at: [24, 13], use: delivery}
  - {name: dock17, at: [24, 14], use: delivery}

parking:
  - {name: park0, at: [0, 1]}
  - {name: park1, at: [0, 5]}
  - {name: park2, at: [0, 7]}
  - {name: park3, at: [0, 9]}
  - {name: park4, at: [0, 11]}
  - {name: park5, at: [0, 15]}
  - {name: park6, at: [24, 1]}
  - {name: park7, at: [24, 5]}
  - {name: park8, at: [24, 7]}
  - {name: park9, at: [24, 9]}
  - {name: park10, at: [24, 11]}
  - {name: park11, at: [24, 15]}

robots:
  - {name: agent0, at: park0}
  - {name: agent1, at: park1}
  - {name: agent2, at: park2}
  - {name: agent3, at: park3}
  - {name: agent4, at: park4}
  - {name: agent5, at: park5}
  - {name: agent6, at: park6}
  - {name: agent7, at: park7}
  - {name: agent8, at: park8}
  - {name: agent9, at: park9}
  - {name: agent10, at: park10}
  - {name: agent11, at: park11}

# What a simulation draws unless told otherwise.
draw: {tasks: 50, rate: 1, delays: 10}
