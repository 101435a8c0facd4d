# A hall of about 42 x 19 m, with racks at an angle. Four small robots and two tuggers carry loads to the docks.
tokenfleet_site: 2
robot_radius: 0.3
tolerance: 0.15

kinds:
  - {name: tugger, robot_radius: 0.5, speed: 0.8, turn_rate: 1.2}

nodes:
  # The ring road, anticlockwise from its south-west corner
  - {name: sw, x: 0, y: 0}
  - {name: s1, x: 4, y: 0}
  - {name: s2, x: 7, y: 0}
  - {name: s3, x: 10, y: 0}
  - {name: s4, x: 13, y: 0}
  - {name: s5, x: 16, y: 0}
  - {name: s6, x: 20, y: 0}
  - {name: s7, x: 24, y: 0}
  - {name: se, x: 30, y: 0}
  - {name: e1, x: 34, y: 4}
  - {name: e2, x: 34, y: 10}
  - {name: ne, x: 30, y: 14}
  - {name: n3, x: 24.08, y: 14}
  - {name: n2, x: 18.08, y: 14}
  - {name: n1, x: 12.08, y: 14}
  - {name: nw, x: 3, y: 14}
  - {name: w2, x: 0, y: 11}
  - {name: w1, x: 0, y: 7}
  # Three aisles at 60 degrees, between the racks
  - {name: a1, x: 6.02, y: 3.5}
  - {name: a2, x: 10.06, y: 10.5}
  - {name: b1, x: 12.02, y: 3.5}
  - {name: b2, x: 16.06, y: 10.5}
  - {name: c1, x: 18.02, y: 3.5}
  - {name: c2, x: 22.06, y: 10.5}
  # Bays beside the aisles
  - {name: rack_a1, x: 4.29, y: 4.5}
  - {name: rack_a2, x: 8.33, y: 11.5}
  - {name: rack_b1, x: 10.29, y: 4.5}
  - {name: rack_b2, x: 14.33, y: 11.5}
  - {name: rack_c1, x: 16.29, y: 4.5}
  - {name: rack_c2, x: 20.33, y: 11.5}
  # Docks, and parking
  - {name: dock_1, x: 37.5, y: 4}
  - {name: dock_2, x: 37.5, y: 10}
  - {name: inbound, x: -3.5, y: 7}
  - {name: p1, x: 2.5, y: -2.6}
  - {name: p2, x: 5.5, y: -2.6}
  - {name: p3, x: 8.5, y: -2.6}
  - {name: p4, x: 11.5, y: -2.6}
  - {name: p5, x: 18.25, y: -3.03}
  - {name: p6, x: 22.25, y: -3.03}
  # The bend of the short cut
  - {name: x1, x: 28, y: 7}

lanes:
  # The ring road is one-way, and slow past the docks
  - {from: sw, to: s1, one_way: true}
  - {from: s1, to: s2, one_way: true}
  - {from: s2, to: s3, one_way: true}
  - {from: s3, to: s4, one_way: true}
  - {from: s4, to: s5, one_way: true}
  - {from: s5, to: s6, one_way: true}
  - {from: s6, to: s7, one_way: true}
  - {from: s7, to: se, one_way: true}
  - {from: se, to: e1, one_way: true}
  - {from: e1, to: e2, one_way: true, speed: 0.5}
  - {from: e2, to: ne, one_way: true}
  - {from: ne, to: n3, one_way: true}
  - {from: n3, to: n2, one_way: true}
  - {from: n2, to: n1, one_way: true}
  - {from: n1, to: nw, one_way: true}
  - {from: nw, to: w2, one_way: true}
  - {from: w2, to: w1, one_way: true}
  - {from: w1, to: sw, one_way: true}
  # The aisles run in turn north and south
  - {from: s1, to: a1, one_way: true}
  - {from: a1, to: a2, one_way: true}
  - {from: a2, to: n1, one_way: true}
  - {from: n2, to: b2, one_way: true}
  - {from: b2, to: b1, one_way: true}
  - {from: b1, to: s3, one_way: true}
  - {from: s5, to: c1, one_way: true}
  - {from: c1, to: c2, one_way: true}
  - {from: c2, to: n3, one_way: true}
  # A short cut from the docks to inbound, too narrow for a tugger.
  # It crosses the aisles without nodes, so robots cannot turn into them
  - {from: e2, to: x1, one_way: true, kinds: [default]}
  - {from: x1, to: w1, one_way: true, kinds: [default]}
  # Dead ends
  - {from: a1, to: rack_a1}
  - {from: a2, to: rack_a2}
  - {from: b1, to: rack_b1}
  - {from: b2, to: rack_b2}
  - {from: c1, to: rack_c1}
  - {from: c2, to: rack_c2}
  - {from: e1, to: dock_1}
  - {from: e2, to: dock_2}
  - {from: w1, to: inbound}
  - {from: s1, to: p1}
  - {from: s2, to: p2}
  - {from: s3, to: p3}
  - {from: s4, to: p4}
  - {from: s6, to: p5}
  - {from: s7, to: p6}

stations:
  - {name: inbound, at: inbound, yaw: 180deg, use: pickup, dwell: 3}
  - {name: rack_a1, at: rack_a1, yaw: 150deg, dwell: 2}
  - {name: rack_a2, at: rack_a2, yaw: 150deg, dwell: 2}
  - {name: rack_b1, at: rack_b1, yaw: 150deg, dwell: 2}
  - {name: rack_b2, at: rack_b2, yaw: 150deg, dwell: 2}
  - {name: rack_c1, at: rack_c1, yaw: 150deg, dwell: 2}
  - {name: rack_c2, at: rack_c2, yaw: 150deg, dwell: 2}
  - {name: wrapper, at: nw, dwell: 2}  # on the ring road, so others wait while a robot works here
  - {name: dock_1, at: dock_1, yaw: 0deg, use: delivery, dwell: 3}
  - {name: dock_2, at: dock_2, yaw: 0deg, use: delivery, dwell: 3}

parking:
  - {name: p1, at: p1, yaw: 60deg, charger: true}
  - {name: p2, at: p2, yaw: 60deg, charger: true}
  - {name: p3, at: p3, yaw: 60deg}
  - {name: p4, at: p4, yaw: 60deg}
  - {name: p5, at: p5, yaw: 60deg}
  - {name: p6, at: p6, yaw: 60deg, charger: true}

robots:
  - {name: amr_1, at: p1, yaw: 60deg}
  - {name: amr_2, at: p2, yaw: 60deg}
  - {name: amr_3, at: p3, yaw: 60deg}
  - {name: amr_4, at: p4, yaw: 60deg}
  - {name: tugger_1, at: p5, yaw: 60deg, kind: tugger}
  - {name: tugger_2, at: p6, yaw: 60deg, kind: tugger}

draw: {tasks: 60}
