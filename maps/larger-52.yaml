# A warehouse for 52 robots, redrawn from G. Lodigiani, "Robustness in Multi-Agent Pickup and Delivery
# with Delays", Politecnico di Milano, 2021 (github.com/Lodz97/Multi-Agent_Pickup_and_Delivery, MIT licence).
tokenfleet_site: 1
cell_size: 1  # metres
origin: [0, 0]  # the lower left corner of the grid in the map frame

# . floor   # obstacle   > < ^ v one-way.   Cell [0, 0] is at the lower left, and [24, 36] at the upper right.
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
  - {name: shelf64, at: [4, 21], use: pickup}
  - {name: shelf65, at: [6, 21], use: pickup}
  - {name: shelf66, at: [8, 21], use: pickup}
  - {name: shelf67, at: [10, 21], use: pickup}
  - {name: shelf68, at: [4, 23], use: pickup}
  - {name: shelf69, at: [6, 23], use: pickup}
  - {name: shelf70, at: [8, 23], use: pickup}
  - {name: shelf71, at: [10, 23], use: pickup}
  - {name: shelf72, at: [4, 25], use: pickup}
  - {name: shelf73, at: [6, 25], use: pickup}
  - {name: shelf74, at: [8, 25], use: pickup}
  - {name: shelf75, at: [10, 25], use: pickup}
  - {name: shelf76, at: [4, 27], use: pickup}
  - {name: shelf77, at: [6, 27], use: pickup}
  - {name: shelf78, at: [8, 27], use: pickup}
  - {name: shelf79, at: [10, 27], use: pickup}
  - {name: shelf80, at: [4, 29], use: pickup}
  - {name: shelf81, at: [6, 29], use: pickup}
  - {name: shelf82, at: [8, 29], use: pickup}
  - {name: shelf83, at: [10, 29], use: pickup}
  - {name: shelf84, at: [4, 31], use: pickup}
  - {name: shelf85, at: [6, 31], use: pickup}
  - {name: shelf86, at: [8, 31], use: pickup}
  - {name: shelf87, at: [10, 31], use: pickup}
  - {name: shelf88, at: [4, 33], use: pickup}
  - {name: shelf89, at: [6, 33], use: pickup}
  - {name: shelf90, at: [8, 33], use: pickup}
  - {name: shelf91, at: [10, 33], use: pickup}
  - {name: shelf92, at: [4, 35], use: pickup}
  - {name: shelf93, at: [6, 35], use: pickup}
  - {name: shelf94, at: [8, 35], use: pickup}
  - {name: shelf95, at: [10, 35], use: pickup}
  - {name: shelf96, at: [14, 21], use: pickup}
  - {name: shelf97, at: [16, 21], use: pickup}
  - {name: shelf98, at: [18, 21], use: pickup}
  - {name: shelf99, at: [20, 21], use: pickup}
  - {name: shelf100, at: [14, 23], use: pickup}
  - {name: shelf101, at: [16, 23], use: pickup}
  - {name: shelf102, at: [18, 23], use: pickup}
  - {name: shelf103, at: [20, 23], use: pickup}
  - {name: shelf104, at: [14, 25], use: pickup}
  - {name: shelf105, at: [16, 25], use: pickup}
  - {name: shelf106, at: [18, 25], use: pickup}
  - {name: shelf107, at: [20, 25], use: pickup}
  - {name: shelf108, at: [14, 27], use: pickup}
  - {name: shelf109, at: [16, 27], use: pickup}
  - {name: shelf110, at: [18, 27], use: pickup}
  - {name: shelf111, at: [20, 27], use: pickup}
  - {name: shelf112, at: [14, 29], use: pickup}
  - {name: shelf113, at: [16, 29], use: pickup}
  - {name: shelf114, at: [18, 29], use: pickup}
  - {name: shelf115, at: [20, 29], use: pickup}
  - {name: shelf116, at: [14, 31], use: pickup}
  - {name: shelf117, at: [16, 31], use: pickup}
  - {name: shelf118, at: [18, 31], use: pickup}
  - {name: shelf119, at: [20, 31], use: pickup}
  - {name: shelf120, at: [14, 33], use: pickup}
  - {name: shelf121, at: [16, 33], use: pickup}
  - {name: shelf122, at: [18, 33], use: pickup}
  - {name: shelf123, at: [20, 33], use: pickup}
  - {name: shelf124, at: [14, 35], use: pickup}
  - {name: shelf125, at: [16, 35], use: pickup}
  - {name: shelf126, at: [18, 35], use: pickup}
  - {name: shelf127, at: [20, 35], use: pickup}
  - {name: shelf128, at: [4, 17], use: pickup}
  - {name: shelf129, at: [6, 17], use: pickup}
  - {name: shelf130, at: [8, 17], use: pickup}
  - {name: shelf131, at: [10, 17], use: pickup}
  - {name: shelf132, at: [14, 17], use: pickup}
  - {name: shelf133, at: [16, 17], use: pickup}
  - {name: shelf134, at: [18, 17], use: pickup}
  - {name: shelf135, at: [20, 17], use: pickup}
  - {name: shelf136, at: [4, 19], use: pickup}
  - {name: shelf137, at: [6, 19], use: pickup}
  - {name: shelf138, at: [8, 19], use: pickup}
  - {name: shelf139, at: [10, 19], use: pickup}
  - {name: shelf140, at: [14, 19], use: pickup}
  - {name: shelf141, at: [16, 19], use: pickup}
  - {name: shelf142, at: [18, 19], use: pickup}
  - {name: shelf143, at: [20, 19], use: pickup}
  - {name: dock0, at: [0, 0], use: delivery}
  - {name: dock1, at: [0, 2], use: delivery}
  - {name: dock2, at: [0, 3], use: delivery}
  - {name: dock3, at: [0, 4], use: delivery}
  - {name: dock4, at: [0, 6], use: delivery}
  - {name: dock5, at: [0, 8], use: delivery}
  - {name: dock6, at: [0, 10], use: delivery}
  - {name: dock7, at: [0, 12], use: delivery}
  - {name: dock8, at: [0, 13], use: delivery}
  - {name: dock9, at: [0, 14], use: delivery}
  - {name: dock10, at: [0, 16], use: delivery}
  - {name: dock11, at: [24, 0], use: delivery}
  - {name: dock12, at: [24, 2], use: delivery}
  - {name: dock13, at: [24, 3], use: delivery}
  - {name: dock14, at: [24, 4], use: delivery}
  - {name: dock15, at: [24, 6], use: delivery}
  - {name: dock16, at: [24, 8], use: delivery}
  - {name: dock17, at: [24, 10], use: delivery}
  - {name: dock18, at: [24, 12], use: delivery}
  - {name: dock19, at: [24, 13], use: delivery}
  - {name: dock20, at: [24, 14], use: delivery}
  - {name: dock21, at: [24, 16], use: delivery}
  - {name: dock22, at: [0, 17], use: delivery}
  - {name: dock23, at: [0, 19], use: delivery}
  - {name: dock24, at: [0, 20], use: delivery}
  - {name: dock25, at: [0, 22], use: delivery}
  - {name: dock26, at: [0, 23], use: delivery}
  - {name: dock27, at: [0, 24], use: delivery}
  - {name: dock28, at: [0, 26], use: delivery}
  - {name: dock29, at: [0, 28], use: delivery}
  - {name: dock30, at: [0, 30], use: delivery}
  - {name: dock31, at: [0, 32], use: delivery}
  - {name: dock32, at: [0, 33], use: delivery}
  - {name: dock33, at: [0, 34], use: delivery}
  - {name: dock34, at: [0, 36], use: delivery}
  - {name: dock35, at: [24, 17], use: delivery}
  - {name: dock36, at: [24, 19], use: delivery}
  - {name: dock37, at: [24, 20], use: delivery}
  - {name: dock38, at: [24, 22], use: delivery}
  - {name: dock39, at: [24, 23], use: delivery}
  - {name: dock40, at: [24, 24], use: delivery}
  - {name: dock41, at: [24, 26], use: delivery}
  - {name: dock42, at: [24, 28], use: delivery}
  - {name: dock43, at: [24, 30], use: delivery}
  - {name: dock44, at: [24, 32], use: delivery}
  - {name: dock45, at: [24, 33], use: delivery}
  - {name: dock46, at: [24, 34], use: delivery}
  - {name: dock47, at: [24, 36], use: delivery}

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
  - {name: park12, at: [2, 1]}
  - {name: park13, at: [2, 5]}
  - {name: park14, at: [2, 7]}
  - {name: park15, at: [2, 9]}
  - {name: park16, at: [2, 11]}
  - {name: park17, at: [2, 15]}
  - {name: park18, at: [22, 1]}
  - {name: park19, at: [22, 5]}
  - {name: park20, at: [22, 7]}
  - {name: park21, at: [22, 9]}
  - {name: park22, at: [22, 11]}
  - {name: park23, at: [22, 15]}
  - {name: park24, at: [0, 21]}
  - {name: park25, at: [0, 25]}
  - {name: park26, at: [0, 27]}
  - {name: park27, at: [0, 29]}
  - {name: park28, at: [0, 31]}
  - {name: park29, at: [0, 35]}
  - {name: park30, at: [24, 21]}
  - {name: park31, at: [24, 25]}
  - {name: park32, at: [24, 27]}
  - {name: park33, at: [24, 29]}
  - {name: park34, at: [24, 31]}
  - {name: park35, at: [24, 35]}
  - {name: park36, at: [2, 21]}
  - {name: park37, at: [2, 25]}
  - {name: park38, at: [2, 27]}
  - {name: park39, at: [2, 29]}
  - {name: park40, at: [2, 31]}
  - {name: park41, at: [2, 35]}
  - {name: park42, at: [22, 21]}
  - {name: park43, at: [22, 25]}
  - {name: park44, at: [22, 27]}
  - {name: park45, at: [22, 29]}
  - {name: park46, at: [22, 31]}
  - {name: park47, at: [22, 35]}
  - {name: park48, at: [0, 18]}
  - {name: park49, at: [2, 18]}
  - {name: park50, at: [22, 18]}
  - {name: park51, at: [24, 18]}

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
  - {name: agent12, at: park12}
  - {name: agent13, at: park13}
  - {name: agent14, at: park14}
  - {name: agent15, at: park15}
  - {name: agent16, at: park16}
  - {name: agent17, at: park17}
  - {name: agent18, at: park18}
  - {name: agent19, at: park19}
  - {name: agent20, at: park20}
  - {name: agent21, at: park21}
  - {name: agent22, at: park22}
  - {name: agent23, at: park23}
  - {name: agent24, at: park24}
  - {name: agent25, at: park25}
  - {name: agent26, at: park26}
  - {name: agent27, at: park27}
  - {name: agent28, at: park28}
  - {name: agent29, at: park29}
  - {name: agent30, at: park30}
  - {name: agent31, at: park31}
  - {name: agent32, at: park32}
  - {name: agent33, at: park33}
  - {name: agent34, at: park34}
  - {name: agent35, at: park35}
  - {name: agent36, at: park36}
  - {name: agent37, at: park37}
  - {name: agent38, at: park38}
  - {name: agent39, at: park39}
  - {name: agent40, at: park40}
  - {name: agent41, at: park41}
  - {name: agent42, at: park42}
  - {name: agent43, at: park43}
  - {name: agent44, at: park44}
  - {name: agent45, at: park45}
  - {name: agent46, at: park46}
  - {name: agent47, at: park47}
  - {name: agent48, at: park48}
  - {name: agent49, at: park49}
  - {name: agent50, at: park50}
  - {name: agent51, at: park51}

# What a simulation draws unless told otherwise.
draw: {tasks: 100, rate: 1, delays: 10}
