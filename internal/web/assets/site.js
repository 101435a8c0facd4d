// The site as the map and the panels ask about it. Positions are in cells from the site's origin, with y upwards.
// On lanes, a cell's length is the least length of a piece.
//
// A spot is where a cell is: { x, y, level }. A selection is { robot }, { cell } or { lane, at }.

class Site {
  constructor(json) {
    Object.assign(this, { kinds: [], levels: [""] }, json);
    this.stationByName = new Map(this.stations.map((s) => [s.name, s]));
    this.stationAt = new Map(this.stations.map((s) => [cellText(s.cell), s]));
    this.parkingAt = new Map(this.parking.map((p) => [cellText(p.cell), p]));
    this.radius = this.radiusOf("default");
    // Plans are lines in metres, and not lists of cells.
    this.exact = Boolean(json.nodes) || this.kinds.length > 1;
  }

  radiusOf(kind) {
    const metres = this.kinds.find((k) => k.name === kind)?.robot_radius ?? this.robot_radius;
    return metres ? metres / this.cell_size : 0.38;
  }

  fromMetres(x, y) {
    return [(x - this.origin[0]) / this.cell_size, (y - this.origin[1]) / this.cell_size];
  }

  metres(x, y) {
    return [this.origin[0] + x * this.cell_size, this.origin[1] + y * this.cell_size].map((v) => v.toFixed(2).replace(/^-(0\.00)$/, "$1"));
  }

  positionText(x, y) {
    return this.metres(x, y).map((v) => `${v} m`).join(", ");
  }

  // spotOfStation finds a station given by its name or as "12,7".
  spotOfStation(station) {
    const cell = this.stationByName.get(station)?.cell ?? parseCell(station);
    return cell && this.spot(cell);
  }

  placeAt(cell) {
    return { station: this.stationAt.get(cellText(cell)), parking: this.parkingAt.get(cellText(cell)) };
  }

  placeFacts(cell, otherwise, closed) {
    const { station, parking } = this.placeAt(cell);
    const place = station ?? parking;
    return [
      ["Kind", [station ? "station" : parking ? "parking" : otherwise, place?.charger && "charger", closed && "closed"].filter(Boolean).join(", ")],
      ["Heading", place?.yaw !== undefined && `${Math.round((place.yaw * 180) / Math.PI)}°`],
      ["Dwell", station?.dwell && duration(station.dwell)],
      ["Departure", station?.confirm && "when confirmed"],
    ];
  }
}

class GridSite extends Site {
  noun = "cell";

  bounds() {
    return { x0: 0, y0: 0, x1: this.width, y1: this.height };
  }

  free(x, y) {
    return (this.rows[y]?.[x] ?? "#") !== "#";
  }

  allows(x, y, direction) {
    return (parseInt(this.rows[y][x], 16) >> direction) & 1;
  }

  spot([x, y]) {
    return { x: x + 0.5, y: y + 0.5, level: "" };
  }

  #cellAt([x, y]) {
    return [clamp(Math.floor(x), 0, this.width - 1), clamp(Math.floor(y), 0, this.height - 1)];
  }

  pick([x, y]) {
    return this.free(Math.floor(x), Math.floor(y)) ? { cell: this.#cellAt([x, y]) } : null;
  }

  pointerText(at) {
    const cell = this.#cellAt(at);
    return [this.placeAt(cell).station?.name, `(${cell.join(", ")})`].join(" ");
  }

  // area returns the box that a drag marks, and its corners as the coordinator reads them.
  area(from, to) {
    const [a, b] = [this.#cellAt(from), this.#cellAt(to)];
    const box = [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]) + 1, Math.max(a[1], b[1]) + 1];
    return { box, from: cellText(a), to: cellText(b) };
  }

  // describe says what a selection is. Its place is where a robot would be added, as the coordinator reads it.
  describe({ cell }, isClosed) {
    const { station, parking } = this.placeAt(cell);
    const { x, y } = this.spot(cell);
    return {
      title: station?.name || parking?.name || `Cell (${cell.join(", ")})`,
      facts: [...this.placeFacts(cell, "floor", isClosed(cell)), ["Cell", `(${cell.join(", ")})`], ["Position", this.positionText(x, y)]],
      noun: "cell", cells: [cell], station, place: cellText(cell),
    };
  }

  robotFacts(robot, planned, released) {
    return [
      ["Path", `${plural(Math.round(planned), "cell")}, ${whole(released)} released`],
      ["Cell", `(${Math.floor(robot.x)}, ${Math.floor(robot.y)})`],
    ];
  }
}

class LaneSite extends Site {
  noun = "place";
  #spots = new Map(); // by cell. A node's has its name, and a piece's has its ends
  #floors = new Map(); // by level

  constructor(json) {
    super(json);
    for (const level of this.levels) this.#floors.set(level, { nodes: [], lanes: [], x0: Infinity, y0: Infinity, x1: -Infinity, y1: -Infinity });
    const nodes = new Map(this.nodes.map((node) => [node.name, this.#addNode(node)]));
    const pairs = new Map();
    for (const lane of this.lanes ?? []) {
      const key = JSON.stringify([lane.from, lane.to].sort());
      if (!pairs.has(key)) pairs.set(key, this.#addLane(nodes.get(lane.from), nodes.get(lane.to), lane.cells));
      pairs.get(key).ways.push(lane);
    }
    for (const lane of pairs.values()) this.#sumUp(lane);
  }

  #addNode({ name, cell, lift, level = "", ...metres }) {
    const [x, y] = this.fromMetres(metres.x, metres.y);
    const [node, floor] = [{ name, cell, lift, level, x, y }, this.#floors.get(level)];
    this.#spots.set(cellText(cell), node);
    floor.nodes.push(node);
    const margin = 1.5;
    Object.assign(floor, {
      x0: Math.min(floor.x0, x - margin), y0: Math.min(floor.y0, y - margin), x1: Math.max(floor.x1, x + margin), y1: Math.max(floor.y1, y + margin),
    });
    return node;
  }

  // A lane here stands for all those of the site between two nodes. They are its ways.
  #addLane(a, b, cells) {
    const along = (part) => ({ x: a.x + ((b.x - a.x) * part) / (cells.length + 1), y: a.y + ((b.y - a.y) * part) / (cells.length + 1) });
    cells.forEach((cell, i) => this.#spots.set(cellText(cell), { ...along(i + 1), level: a.level, ends: i % 2 ? null : [along(i), along(i + 2)] }));
    const lane = { a, b, cells, ways: [], length: Math.hypot(b.x - a.x, b.y - a.y) };
    this.#floors.get(a.level).lanes.push(lane);
    return lane;
  }

  #sumUp(lane) {
    const { ways } = lane;
    const distinct = (values) => [...new Set(values.filter(Boolean))];
    const kinds = distinct(ways.flatMap((way) => way.kinds ?? this.kinds.map((kind) => kind.name)));
    Object.assign(lane, {
      oneWay: ways.every((way) => way.one_way && way.from === lane.a.name),
      speeds: distinct(ways.map((way) => way.speed && Number(way.speed.toPrecision(3)))),
      doors: distinct(ways.map((way) => way.door)),
      only: kinds.length < this.kinds.length ? kinds : null,
    });
  }

  // bounds also has the level's nodes and lanes.
  bounds(level) {
    return this.#floors.get(level);
  }

  spot(cell) {
    return this.#spots.get(cellText(cell));
  }

  #nodeAt([x, y], level, reach) {
    let found = null;
    for (const node of this.#floors.get(level).nodes) {
      const distance = Math.hypot(node.x - x, node.y - y);
      if (distance < reach) [reach, found] = [distance, node];
    }
    return found;
  }

  // pick prefers a node, but leaves the middle of even a short lane to that lane.
  pick([x, y], level, reach) {
    let [found, least] = [null, reach];
    for (const lane of this.#floors.get(level).lanes) {
      const { a, b, length } = lane;
      const part = clamp(((x - a.x) * (b.x - a.x) + (y - a.y) * (b.y - a.y)) / length ** 2, 0, 1);
      const at = [a.x + part * (b.x - a.x), a.y + part * (b.y - a.y)];
      const distance = Math.hypot(at[0] - x, at[1] - y);
      if (distance < least) [least, found] = [distance, { lane, at, middle: Math.abs(part - 0.5) < 0.2 }];
    }
    const node = this.#nodeAt([x, y], level, reach);
    return node && (!found?.middle || Math.hypot(node.x - x, node.y - y) < least + reach / 10) ? { cell: node.cell } : found;
  }

  pointerText(at, level, reach) {
    const node = this.#nodeAt(at, level, reach);
    return [node && (this.placeAt(node.cell).station?.name || node.name), `(${this.positionText(...at)})`].join(" ");
  }

  #placeText(at, level) {
    return this.metres(...at).map((v) => `${v}m`).join(",") + (this.levels.length > 1 && level !== undefined ? `@${level}` : "");
  }

  area(from, to, level) {
    const box = [Math.min(from[0], to[0]), Math.min(from[1], to[1]), Math.max(from[0], to[0]), Math.max(from[1], to[1])];
    return { box, from: this.#placeText(from), to: this.#placeText(to, level) };
  }

  describe({ cell, lane, at }, isClosed) {
    if (lane) return this.#describeLane(lane, at, lane.cells.filter(isClosed).length);
    const { station, parking } = this.placeAt(cell);
    const { x, y, name, level, lift } = this.spot(cell);
    const title = station?.name || parking?.name || name;
    return {
      title, noun: "node", cells: [cell], station, place: this.#placeText([x, y], level),
      facts: [...this.placeFacts(cell, "node", isClosed(cell)), ["Node", name !== title && name], ["Lift", lift], ["Position", this.positionText(x, y)]],
    };
  }

  #describeLane({ a, b, cells, ways, length, oneWay, doors, only }, at, closed) {
    const limit = (way) => [`${Number(way.speed.toPrecision(3))} m/s`, way.one_way && !oneWay && `to ${way.to}`, ways.length > 1 && way.kinds && `for ${way.kinds.join(", ")}`];
    return {
      title: `${a.name} ${oneWay ? "→" : "↔"} ${b.name}`, noun: "lane", cells, place: this.#placeText(at, a.level),
      facts: [
        ["Kind", (oneWay ? "one-way lane" : "lane") + (closed === cells.length ? ", closed" : closed ? ", partly closed" : "")],
        ["Length", `${(length * this.cell_size).toFixed(2)} m`],
        ["Limit", ways.filter((way) => way.speed).map((way) => limit(way).filter(Boolean).join(" ")).join("; ")],
        ["Only for", only?.join(", ")],
        ["Door", doors.join(", ")],
      ],
    };
  }

  robotFacts(robot, planned, released) {
    return [["Path", `${(planned * this.cell_size).toFixed(1)} m, ${(released * this.cell_size).toFixed(1)} m released`], ["Level", robot.level]];
  }
}

const makeSite = (json) => (json.nodes ? new LaneSite(json) : new GridSite(json));
