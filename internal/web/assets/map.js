// The map that both pages show: three canvases, and a camera worked by mouse, touch and keyboard.

// Camera turns cells into CSS pixels. (x, y) is the point in the middle of the view, which shows one level.
class Camera {
  x = 0; y = 0; scale = 1; width = 1; height = 1; ratio = 1; level = "";

  px(x) {
    return this.width / 2 + (x - this.x) * this.scale;
  }

  py(y) {
    return this.height / 2 - (y - this.y) * this.scale;
  }

  at(px, py) {
    return [this.x + (px - this.width / 2) / this.scale, this.y - (py - this.height / 2) / this.scale];
  }

  // box is a cell's square, less a margin given in cells.
  box([x, y], margin) {
    const side = (1 - 2 * margin) * this.scale;
    return [this.px(x + margin), this.py(y + 1 - margin), side, side];
  }

  sees(x, y) {
    return (Math.abs(x - this.x) - 2) * this.scale < this.width / 2 && (Math.abs(y - this.y) - 2) * this.scale < this.height / 2;
  }

  shows(spot) {
    return spot.level === this.level && this.sees(spot.x, spot.y);
  }

  // seesSegment may also be true of a segment that only passes near the view.
  seesSegment(a, b) {
    const nearest = (middle, p, q) => clamp(middle, Math.min(p, q), Math.max(p, q));
    return this.sees(nearest(this.x, a.x, b.x), nearest(this.y, a.y, b.y));
  }

  visible(site) {
    const [x0, y0] = this.at(0, this.height).map((v) => Math.max(0, Math.floor(v) - 1));
    const [x1, y1] = this.at(this.width, 0).map(Math.ceil);
    return { x0, y0, x1: Math.min(x1, site.width - 1), y1: Math.min(y1, site.height - 1) };
  }

  clear(context) {
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
  }
}

const MAX_SCALE = 120;

class MapView {
  camera = new Camera();
  scene = { robots: [], backlog: [], closed: [] };
  selection = null; // as in site.js
  marked = null; // { box, cells }: a dragged box, and the cells that a form would close
  marking = false; // whether a drag marks an area instead of panning
  onselect = () => {};
  onmark = null;
  #fitted = true;
  #floorStale = true;
  #plansStale = true;
  #drawn = []; // the robots of all levels, as they are on the screen
  #request = 0;
  #pointers = new Map();
  #drag = null;

  constructor(site) {
    this.site = site;
    this.node = $("map");
    this.camera.level = site.levels[0];
    this.floor = new (site.nodes ? LaneLayer : GridLayer)($("floor-layer"), site);
    this.plans = new PlanLayer($("plan-layer"));
    this.robots = new RobotLayer($("robot-layer"), site);
    const applyTheme = () => {
      for (const layer of [this.floor, this.plans, this.robots]) layer.setTheme(readTheme());
      this.#moved();
    };
    applyTheme();
    matchMedia("(prefers-color-scheme: dark)").onchange = applyTheme;
    this.#resize();
    new ResizeObserver(() => this.#resize()).observe(this.node);
    this.#listen();
  }

  // show paints a scene now: { robots, backlog, closed }, with a list of spots and a list of cells.
  // Its robots are drawn a fraction of the way to where the next scene has them.
  show(scene, next = scene, fraction = 0) {
    if (scene.closed !== this.scene.closed && String(scene.closed) !== String(this.scene.closed)) this.#floorStale = true;
    this.#plansStale ||= scene !== this.scene || scene.robots.length <= CROWD;
    this.scene = scene;
    this.#drawn = blend(scene, next, fraction);
    this.paint();
  }

  paint() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    const robots = this.#onLevel();
    if (this.#floorStale) this.floor.paint(this.camera, this.scene.closed);
    if (this.#floorStale || this.#plansStale) this.plans.paint(this.camera, $("planned").checked ? robots : [], this.scene.backlog);
    this.#floorStale = this.#plansStale = false;
    this.robots.paint(this.camera, robots, this.selection, this.marked);
  }

  #onLevel() {
    return this.#drawn.filter((robot) => robot.level === this.camera.level);
  }

  showLevel(level) {
    if (level === this.camera.level) return;
    this.camera.level = level;
    $("level").selectedIndex = this.site.levels.indexOf(level);
    if (this.marked) this.marked.box = null;
    this.select(null);
    this.fit();
  }

  repaint() {
    this.#request ||= requestAnimationFrame(() => this.paint());
  }

  select(selection) {
    this.selection = selection;
    this.onselect();
    this.repaint();
  }

  // reveal selects a robot, and brings it into view if it is outside.
  reveal(name) {
    const robot = this.#drawn.find((r) => r.name === name);
    if (robot) this.showLevel(robot.level);
    if (robot && !this.camera.sees(robot.x, robot.y)) this.#look(robot.x, robot.y, this.camera.scale);
    this.select({ robot: name });
  }

  fit() {
    const { x0, y0, x1, y1 } = this.site.bounds(this.camera.level);
    this.#look((x0 + x1) / 2, (y0 + y1) / 2, this.#fitScale());
    this.#fitted = true;
  }

  // zoom keeps the point under (px, py) where it is.
  zoom(factor, px = this.camera.width / 2, py = this.camera.height / 2) {
    const { camera } = this;
    const [x, y] = camera.at(px, py);
    const scale = clamp(camera.scale * factor, this.#fitScale() / 2, MAX_SCALE);
    const kept = camera.scale / scale;
    this.#look(x + (camera.x - x) * kept, y + (camera.y - y) * kept, scale);
  }

  pan(dx, dy) {
    const { x, y, scale } = this.camera;
    this.#look(x - dx / scale, y + dy / scale, scale);
  }

  #fitScale() {
    const { width, height } = this.camera;
    const { x0, y0, x1, y1 } = this.site.bounds(this.camera.level);
    return clamp(Math.min((width - 24) / (x1 - x0), (height - 24) / (y1 - y0)), 0.001, MAX_SCALE);
  }

  #look(x, y, scale) {
    const { x0, y0, x1, y1 } = this.site.bounds(this.camera.level);
    Object.assign(this.camera, { x: clamp(x, x0, x1), y: clamp(y, y0, y1), scale });
    this.#fitted = false;
    this.#moved();
  }

  #moved() {
    this.#floorStale = true;
    this.repaint();
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.node;
    Object.assign(this.camera, { width, height, ratio: devicePixelRatio });
    for (const canvas of this.node.querySelectorAll("canvas")) {
      canvas.width = Math.round(width * devicePixelRatio);
      canvas.height = Math.round(height * devicePixelRatio);
    }
    if (this.#fitted) this.fit();
    this.#floorStale = true;
    this.paint();
  }

  #listen() {
    const { node } = this;
    $("zoom-in").onclick = () => this.zoom(1.5);
    $("zoom-out").onclick = () => this.zoom(1 / 1.5);
    $("zoom-fit").onclick = () => this.fit();
    $("planned").onchange = () => this.#moved();
    $("levels").hidden = this.site.levels.length < 2;
    $("level").append(...this.site.levels.map((level) => el("option", { value: level }, level || "(no name)")));
    $("level").onchange = () => this.showLevel($("level").value);
    node.onpointerdown = (event) => this.#press(event);
    node.onpointermove = (event) => this.#move(event);
    node.onpointerup = node.onpointercancel = (event) => this.#lift(event);
    node.onpointerleave = () => setText($("pointer"), "");
    node.onkeydown = (event) => this.#key(event);
    node.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...this.#position(event));
    }, { passive: false });
  }

  #key(event) {
    const action = {
      ArrowLeft: () => this.pan(60, 0), ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60), ArrowDown: () => this.pan(0, -60),
      "+": () => this.zoom(1.5), "=": () => this.zoom(1.5), "-": () => this.zoom(1 / 1.5),
      0: () => this.fit(), Escape: () => this.select(null),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  #position(event) {
    const box = this.node.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  #area(from, to) {
    return this.site.area(this.camera.at(...from), this.camera.at(...to), this.camera.level);
  }

  // reach is how near, in cells, a finger must come to something.
  #reach() {
    return Math.max(0.5, 10 / this.camera.scale);
  }

  #press(event) {
    if (event.button !== 0) return;
    const start = this.#position(event);
    this.node.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, start);
    const alone = this.#pointers.size === 1;
    this.#drag = { start, moved: !alone, marks: alone && this.onmark && (this.marking || event.shiftKey) };
  }

  #move(event) {
    const now = this.#position(event);
    const before = this.#pointers.get(event.pointerId);
    setText($("pointer"), this.site.pointerText(this.camera.at(...now), this.camera.level, this.#reach()));
    if (!before) return;
    const drag = this.#drag;
    drag.moved ||= Math.hypot(now[0] - drag.start[0], now[1] - drag.start[1]) > 4;
    if (!drag.moved) return;
    this.#pointers.set(event.pointerId, now);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const span = (p) => Math.max(1, Math.hypot(p[0] - other[0], p[1] - other[1]));
      this.zoom(span(now) / span(before), ...other);
    } else if (drag.marks) {
      this.marked = { box: this.#area(drag.start, now).box, cells: [] };
      this.repaint();
    } else {
      this.pan(now[0] - before[0], now[1] - before[1]);
    }
  }

  #lift(event) {
    if (!this.#pointers.delete(event.pointerId) || event.type === "pointercancel") return;
    const { start, moved, marks } = this.#drag;
    if (marks) this.onmark(this.#area(start, this.#position(event)));
    else if (!moved) this.select(this.#pick(start));
  }

  // pick finds what was clicked: the nearest robot within reach, or else a part of the floor.
  #pick(position) {
    const [x, y] = this.camera.at(...position);
    let [found, least] = [this.site.pick([x, y], this.camera.level, this.#reach()), Infinity];
    for (const robot of this.#onLevel()) {
      const distance = Math.hypot(robot.x - x, robot.y - y);
      if (distance < Math.min(least, Math.max(this.#reach(), robot.radius))) [least, found] = [distance, { robot: robot.name }];
    }
    return found;
  }
}
