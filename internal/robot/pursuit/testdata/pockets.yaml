# Each stop is one cell round a corner. A robot that lost its task at a cut corner would go back and cut it again, for ever.
tokenfleet_site: 1
cell_size: 1
grid: |
  ......
  .#.##.
  #####.
stations:
  - {name: a, at: [0, 1]}
  - {name: c, at: [2, 1]}
parking: [{name: p, at: [5, 0]}]
robots: [{name: robot0, at: p}]
