# Every key of a site with lanes, in version 2. Later versions must go on reading this file as it is.
tokenfleet_site: 2
source: floor.yaml
robot_radius: 0.3
tolerance: 10cm
kinds:
  - {name: tugger, robot_radius: 0.6, speed: 0.7, turn_rate: 1, acceleration: 0.5}
  - {name: default, speed: 1.2m/s}
nodes:
  - {name: a, x: 0, y: 0, level: L1}
  - {name: b, x: 8, y: 0, level: L1}
  - {name: 3, x: 7, y: 6, level: L1}
  - {name: bay, x: -3, y: -1, level: L1}
  - {name: shed, x: -1, y: 4, level: L1}
  - {name: dock, x: 11, y: -1.5, level: L1}
  - {name: cabin, x: 9, y: 9, level: L1, lift: north}
  - {name: above, x: 9, y: 9, level: L2, lift: north}
lanes:
  - {from: a, to: b, one_way: true, speed: 0.5}
  - {from: b, to: 3, kinds: [default, tugger]}
  - {from: 3, to: a}
  - {from: a, to: bay}
  - {from: a, to: shed}
  - {from: b, to: dock}
  - {from: 3, to: cabin, kinds: default, door: lift door}
stations:
  - {name: conveyor, at: dock, yaw: 90deg, dwell: 3s, use: pickup}
  - {at: 3, charger: true, confirm: true}
parking:
  - {name: home, at: bay, yaw: 0, charger: true}
  - {at: [-1m, 4m], level: L1}
robots:
  - {name: amr_1, at: home}
  - {name: tug_1, at: shed, yaw: -1, kind: tugger}
draw: {tasks: 20}
