// The layers of the map that move. A robot here is
// { name, kind, radius, level, x, y, yaw, state, loaded, task, lag, waitingFor, path, skip, released }, where path lists the
// corners of its plan, and skip and released are distances along that path, in cells.

// A state that needs attention has a sign as well as a colour.
const STATES = {
  moving: { label: "moving" },
  handling: { label: "handling" },
  idle: { label: "idle" },
  delayed: { label: "delayed", sign: "!" },
  blocked: { label: "blocked", sign: "–" },
  paused: { label: "paused", sign: "=" },
  off_path: { label: "off path", sign: "?" },
  silent: { label: "silent", sign: "×" },
};

const CROWD = 100; // robots, beyond which their plans are drawn fainter and less often
const DETAILED = 6; // the radius, in pixels, from which a robot has room for its heading and sign

// blend moves each robot of one scene part of the way to where the next has it.
function blend(from, to, fraction) {
  if (fraction <= 0) return from.robots;
  return from.robots.map((robot) => {
    const next = to.byName.get(robot.name);
    if (next?.level !== robot.level || Math.hypot(next.x - robot.x, next.y - robot.y) > 4) return robot;
    const turn = Math.atan2(Math.sin(next.yaw - robot.yaw), Math.cos(next.yaw - robot.yaw));
    return {
      ...robot,
      x: robot.x + (next.x - robot.x) * fraction,
      y: robot.y + (next.y - robot.y) * fraction,
      yaw: robot.yaw + turn * fraction,
    };
  });
}

// eachStretch calls visit(x0, y0, x1, y1) for each straight part of a path between two distances along it.
function eachStretch(path, from, to, visit) {
  let passed = 0;
  for (let i = 1; i < path.length && passed < to; i++) {
    const [x, y] = path[i - 1];
    const dx = path[i][0] - x;
    const dy = path[i][1] - y;
    const length = Math.hypot(dx, dy);
    const a = Math.max(0, (from - passed) / length);
    const b = Math.min(1, (to - passed) / length);
    if (a < b) visit(x + dx * a, y + dy * a, x + dx * b, y + dy * b);
    passed += length;
  }
}

// progress is how far along its path a robot is, so that no line trails behind it. No move is longer than two cells.
function progress(robot) {
  let beyond = 0;
  eachStretch(robot.path, robot.skip, robot.skip + 0.01, (x, y) => {
    beyond = Math.hypot(robot.x - x, robot.y - y);
  });
  return robot.skip + (robot.state === "off_path" ? 0 : Math.min(beyond, 2));
}

function paintPath(c, camera, robot, end, width, colour) {
  if (robot.path.length < 2) return;
  const thick = Math.max(1, Math.round(width * Math.min(camera.scale, 40)));
  if (robot.path.some(([x, y], i) => i > 0 && x !== robot.path[i - 1][0] && y !== robot.path[i - 1][1])) {
    Object.assign(c, { strokeStyle: colour, lineWidth: thick, lineJoin: "round" });
    c.beginPath();
    eachStretch(robot.path, progress(robot), end, (x0, y0, x1, y1) => {
      c.lineTo(camera.px(x0), camera.py(y0));
      c.lineTo(camera.px(x1), camera.py(y1));
    });
    return c.stroke();
  }
  // Along the axes, rectangles on whole pixels are far cheaper than stroked lines.
  c.fillStyle = colour;
  eachStretch(robot.path, progress(robot), end, (x0, y0, x1, y1) => {
    const left = Math.round(camera.px(Math.min(x0, x1)) - thick / 2);
    const right = Math.round(camera.px(Math.max(x0, x1)) - thick / 2);
    const top = Math.round(camera.py(Math.max(y0, y1)) - thick / 2);
    const bottom = Math.round(camera.py(Math.min(y0, y1)) - thick / 2);
    // Each stretch leaves its first square to the one before, or a corner would be painted twice.
    if (y0 === y1) c.fillRect(left + (x1 > x0 ? thick : 0), top, right - left, thick);
    else c.fillRect(left, top + (y1 < y0 ? thick : 0), thick, bottom - top);
  });
}

// PlanLayer shows whole plans, and the loads that wait. It changes less often than the robots move.
class PlanLayer {
  constructor(canvas) {
    this.context = canvas.getContext("2d");
  }

  setTheme(theme) {
    this.theme = theme;
  }

  paint(camera, robots, backlog) {
    const { context: c, theme } = this;
    camera.clear(c);
    c.globalAlpha = robots.length > CROWD ? 0.13 : 0.35;
    for (const robot of robots) paintPath(c, camera, robot, Infinity, 0.05, theme.moving);
    c.globalAlpha = 1;
    c.fillStyle = theme.load;
    const side = clamp(camera.scale * 0.3, 2, 16);
    for (const spot of backlog) {
      if (camera.shows(spot)) c.fillRect(camera.px(spot.x - 0.44), camera.py(spot.y + 0.44), side, side);
    }
  }
}

class RobotLayer {
  constructor(canvas, site) {
    this.context = canvas.getContext("2d");
    this.site = site;
  }

  setTheme(theme) {
    this.theme = theme;
    this.spriteScale = 0;
  }

  paint(camera, robots, selection, marked) {
    const { context: c, theme } = this;
    const chosen = robots.find((robot) => robot.name === selection?.robot);
    const seen = robots.filter((robot) => camera.sees(robot.x, robot.y));
    this.least = this.site.nodes && robots.length <= CROWD ? 4.5 : 2.5; // pixels; lanes leave more room than cells do
    camera.clear(c);
    c.globalAlpha = 0.5;
    for (const robot of robots) paintPath(c, camera, robot, robot.released, 0.2, theme[robot.state]);
    c.globalAlpha = 1;
    if (chosen) paintPath(c, camera, chosen, Infinity, 0.08, theme.text);
    this.paintWaits(camera, robots, seen);
    if (marked) this.paintMarked(camera, marked);
    for (const robot of seen) this.paintRobot(camera, robot);
    this.paintSelection(camera, chosen, selection);
    const labels = new Labels(c, theme, theme.text, 11);
    const named = seen.length <= (camera.scale >= 16 ? 80 : this.site.nodes ? 12 : 0) ? seen : [];
    for (const robot of chosen ? [chosen, ...named] : named) {
      labels.add(robot.name, camera.px(robot.x), camera.py(robot.y) + this.radiusOf(robot, camera) + 9);
    }
  }

  // radiusOf is in pixels. Seen from afar, robots are drawn larger than life, but within their cells for as long as they stay visible.
  radiusOf(robot, camera) {
    const usual = Math.max(this.least, this.site.radius * camera.scale, Math.min(5, camera.scale / 2));
    return Math.max(2, (usual * robot.radius) / this.site.radius);
  }

  paintWaits(camera, robots, seen) {
    const c = this.context;
    const waiting = seen.filter((robot) => robot.waitingFor);
    if (!waiting.length) return;
    const byName = new Map(robots.map((robot) => [robot.name, robot]));
    c.strokeStyle = this.theme.blocked;
    c.lineWidth = clamp(camera.scale / 12, 1, 3);
    c.setLineDash([4, 3]);
    for (const robot of waiting) {
      const other = byName.get(robot.waitingFor);
      if (!other) continue;
      c.beginPath();
      c.moveTo(camera.px(robot.x), camera.py(robot.y));
      c.lineTo(camera.px(other.x), camera.py(other.y));
      c.stroke();
    }
    c.setLineDash([]);
  }

  paintRobot(camera, robot) {
    const sprite = this.sprite(robot, camera);
    const side = sprite.width / camera.ratio;
    this.context.drawImage(sprite, camera.px(robot.x) - side / 2, camera.py(robot.y) - side / 2, side, side);
  }

  // sprite returns a robot's picture, drawn once for each size, look, heading and zoom.
  sprite(robot, camera) {
    if (camera.scale !== this.spriteScale) Object.assign(this, { spriteScale: camera.scale, sprites: new Map() });
    const radius = this.radiusOf(robot, camera);
    const size = Math.round(radius * camera.ratio * 2) / 2;
    const turn = (2 * Math.PI) / 32;
    const heading = radius < DETAILED ? 0 : Math.round(robot.yaw / turn) & 31;
    const key = `${size}${robot.state}${robot.loaded}${heading}`;
    if (!this.sprites.has(key)) this.sprites.set(key, this.drawSprite(robot, size, heading * turn, radius >= DETAILED));
    return this.sprites.get(key);
  }

  drawSprite({ state, loaded }, r, yaw, detailed) {
    const { theme } = this;
    const side = 2 * Math.ceil(r * 1.4 + 1);
    const canvas = new OffscreenCanvas(side, side);
    const c = canvas.getContext("2d");
    const disc = (x, y, radius, fill) => {
      c.beginPath();
      c.arc(x, y, radius, 0, 2 * Math.PI);
      c.fillStyle = fill;
      c.stroke();
      c.fill();
    };
    c.translate(side / 2, side / 2);
    c.strokeStyle = theme.floor;
    c.lineWidth = Math.max(1, r / 6);
    disc(0, 0, r, theme[state]);
    c.save();
    c.rotate(-yaw);
    if (detailed) {
      c.fillStyle = theme.floor;
      c.fill(new Path2D(`M${0.94 * r} 0L${0.56 * r} ${0.34 * r}V${-0.34 * r}Z`));
    }
    if (loaded) {
      const crate = [-0.4 * r, -0.4 * r, 0.8 * r, 0.8 * r];
      c.fillStyle = theme.load;
      if (detailed) c.strokeRect(...crate);
      c.fillRect(...crate);
    }
    c.restore();
    if (STATES[state].sign && detailed) {
      disc(0.8 * r, -0.8 * r, 0.5 * r, theme.text);
      Object.assign(c, { fillStyle: theme.floor, font: `800 ${0.9 * r}px ${theme.font}`, textAlign: "center", textBaseline: "middle" });
      c.fillText(STATES[state].sign, 0.8 * r, -0.77 * r);
    }
    return canvas.transferToImageBitmap();
  }

  paintMarked(camera, { box, cells }) {
    const { context: c, site, theme } = this;
    const spots = cells.map((cell) => site.spot(cell)).filter((spot) => camera.shows(spot));
    if (site.nodes) {
      paintLaneCells(c, camera, spots, theme.delayed);
    } else {
      Object.assign(c, { fillStyle: theme.delayed, globalAlpha: 0.4 });
      for (const { x, y } of spots) c.fillRect(...camera.box([x - 0.5, y - 0.5], 0));
      c.globalAlpha = 1;
    }
    if (!box) return;
    const [x0, y0, x1, y1] = box;
    Object.assign(c, { strokeStyle: theme.text, lineWidth: 2 });
    c.strokeRect(camera.px(x0), camera.py(y1), (x1 - x0) * camera.scale, (y1 - y0) * camera.scale);
  }

  paintSelection(camera, robot, selection) {
    const c = this.context;
    Object.assign(c, { strokeStyle: this.theme.text, lineWidth: 2 });
    if (robot) {
      c.beginPath();
      c.arc(camera.px(robot.x), camera.py(robot.y), this.radiusOf(robot, camera) + 3, 0, 2 * Math.PI);
      c.stroke();
    } else if (selection?.lane) {
      strokeSegments(c, camera, [selection.lane], 2, this.theme.text);
    } else if (selection?.cell) {
      const { x, y } = this.site.spot(selection.cell);
      c.strokeRect(...camera.box([x - 0.5, y - 0.5], 0));
    }
  }
}
