// The layer of the map that stands still, on a site with lanes.

const ARROW_EVERY = 110; // pixels along a one-way lane

class LaneLayer extends FloorLayer {
  paint(camera, closed) {
    const { context: c, site, theme } = this;
    const floor = site.bounds(camera.level);
    const lanes = floor.lanes.filter(({ a, b }) => camera.seesSegment(a, b));
    const nodes = floor.nodes.filter(({ x, y }) => camera.sees(x, y));
    camera.clear(c);
    c.fillStyle = theme.floor;
    c.fillRect(0, 0, camera.width, camera.height);
    c.lineCap = "round";
    if (camera.scale >= 6) strokeSegments(c, camera, lanes, 2 * site.radius * camera.scale, theme.grid);
    c.lineCap = "butt";
    const width = clamp(camera.scale / 14, 1, 2);
    strokeSegments(c, camera, lanes.filter((lane) => !lane.only), width, theme.obstacle);
    c.setLineDash([6, 4]);
    strokeSegments(c, camera, lanes.filter((lane) => lane.only), width, theme.obstacle);
    c.setLineDash([]);
    this.paintArrows(camera, lanes);
    if (camera.scale >= 6) this.paintNodes(camera, nodes);
    this.paintPlaces(camera);
    this.paintClosed(camera, closed);
    this.paintLabels(camera, lanes, nodes);
  }

  paintArrows(camera, lanes) {
    const c = this.context;
    const size = clamp(camera.scale / 4, 3, 7);
    c.strokeStyle = this.theme.parking;
    c.lineWidth = clamp(camera.scale / 14, 1, 2);
    for (const { a, b, length, oneWay } of lanes) {
      if (!oneWay || length * camera.scale < 4 * size) continue;
      const count = clamp(Math.round((length * camera.scale) / ARROW_EVERY), 1, 1000);
      c.beginPath();
      for (let i = 0.5; i < count; i++) {
        const [x, y] = [a.x + ((b.x - a.x) * i) / count, a.y + ((b.y - a.y) * i) / count];
        if (camera.sees(x, y)) traceChevron(c, camera.px(x), camera.py(y), Math.atan2(b.y - a.y, b.x - a.x), size);
      }
      c.stroke();
    }
  }

  paintNodes(camera, nodes) {
    const c = this.context;
    const side = clamp(camera.scale / 5, 2.5, 6);
    c.fillStyle = this.theme.parking;
    for (const { x, y } of nodes) c.fillRect(camera.px(x) - side / 2, camera.py(y) - side / 2, side, side);
  }

  paintClosed(camera, closed) {
    const spots = closed.map((cell) => this.site.spot(cell)).filter((spot) => camera.shows(spot));
    paintLaneCells(this.context, camera, spots, this.theme.danger);
  }

  // paintLabels writes the most useful first, since a label that would cover another is left out.
  paintLabels(camera, lanes, nodes) {
    const { context: c, site, theme } = this;
    const labels = new Labels(c, theme, theme.station, 10);
    const above = Math.max(5, 0.45 * camera.scale) + 8; // robots' names go below
    const stations = site.stations.map((station) => [station.name, site.spot(station.cell)]).filter(([, spot]) => camera.shows(spot));
    if (camera.scale >= 20 || stations.length <= 60) {
      for (const [name, { x, y }] of stations) labels.add(name, camera.px(x), camera.py(y) - above);
    }
    c.fillStyle = theme.muted;
    for (const { a, b, length, speeds, doors } of lanes) {
      const text = [speeds.length && `${speeds.join(", ")} m/s`, doors.length && "door"].filter(Boolean).join(" · ");
      if (!text || length * camera.scale < 55) continue;
      const [across, up] = [(a.y - b.y) / length, (b.x - a.x) / length];
      labels.add(text, camera.px((a.x + b.x) / 2) + across * (9 + 2.7 * text.length), camera.py((a.y + b.y) / 2) - up * 12);
    }
    if (camera.scale < 32) return;
    for (const { name, cell, x, y } of nodes) {
      if (!site.placeAt(cell).station) labels.add(name, camera.px(x), camera.py(y) - above);
    }
  }
}

// strokeSegments draws lines from each a to its b. Many short paths are much cheaper than one that covers the map.
function strokeSegments(c, camera, segments, width, colour) {
  Object.assign(c, { lineWidth: width, strokeStyle: colour });
  for (const { a, b } of segments) {
    c.beginPath();
    c.moveTo(camera.px(a.x), camera.py(a.y));
    c.lineTo(camera.px(b.x), camera.py(b.y));
    c.stroke();
  }
}

// paintLaneCells draws a bar on each piece, and a disc on each waypoint. That of a node is wider than the bars.
function paintLaneCells(c, camera, spots, colour) {
  const width = clamp(camera.scale * 0.3, 3, 14);
  strokeSegments(c, camera, spots.filter((spot) => spot.ends).map(({ ends: [a, b] }) => ({ a, b })), width, colour);
  c.fillStyle = colour;
  for (const { x, y, ends, name } of spots) {
    if (ends) continue;
    c.beginPath();
    c.arc(camera.px(x), camera.py(y), width * (name === undefined ? 0.5 : 0.9), 0, 2 * Math.PI);
    c.fill();
  }
}
