// Decodes the run that is embedded in the replay page. frames.go writes it, and has the same columns.

const COLUMNS = ["x", "y", "skip", "released", "state", "yaw", "lag", "waiting", "loaded", "path", "task", "kind", "level"];
const COLUMN = Object.fromEntries(COLUMNS.map((name, i) => [name, i]));
const STATE_NUMBERS = ["", "idle", "moving", "delayed", "blocked", "handling", "paused", "off_path", "silent"];
const CHECKPOINT_EVERY = 64;

async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return (await new Response(stream).text()).trimEnd().split("\n");
}

// Recording keeps the deltas and an occasional whole table of robots, so any frame is a short walk away.
class Recording {
  names = [""];
  ids = [""];
  paths = [[]];
  frames = [];
  #histories = new Map(); // task id: [frame number, status] for each change
  #checkpoints = [];
  #scenes = new Map();

  constructor([header, ...lines]) {
    Object.assign(this, JSON.parse(header));
    this.site = makeSite(this.site);
    for (const line of lines) this.#read(JSON.parse(line));
    const table = new Int32Array((this.names.length - 1) * COLUMNS.length);
    this.frames.forEach((frame, i) => {
      applyRows(table, frame.rows);
      if (i % CHECKPOINT_EVERY === 0) this.#checkpoints.push(table.slice());
    });
    this.end = this.frames.at(-1).time;
  }

  #read(delta) {
    const last = this.frames.at(-1);
    for (const list of ["names", "ids"]) {
      for (const item of delta[list] ?? []) this[list].push(item);
    }
    for (const path of delta.paths ?? []) this.paths.push(path.map((corner) => corner.map((v) => (this.site.exact ? v / 100 : v + 0.5))));
    for (const task of delta.tasks ?? []) {
      if (!this.#histories.has(task.id)) this.#histories.set(task.id, []);
      else if (task.state === "refused") continue; // another task's attempt to use this id
      this.#histories.get(task.id).push([this.frames.length, task]);
    }
    this.frames.push({
      // A recorded clock may jump back; the slider cannot.
      time: last ? last.time + Math.max(0, delta.t - last.t) / 1000 : 0,
      t: delta.t,
      rows: Int32Array.from(delta.rows ?? []),
      counts: delta.counts ?? last.counts,
      floor: delta.floor ?? last.floor,
      alerts: delta.alerts ?? last.alerts,
    });
  }

  // indexAt returns the last frame at or before a time.
  indexAt(time) {
    let [low, high] = [0, this.frames.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.frames[middle].time <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  scene(index) {
    if (!this.#scenes.has(index)) {
      if (this.#scenes.size >= 4) this.#scenes.delete(this.#scenes.keys().next().value);
      this.#scenes.set(index, this.#build(index));
    }
    return this.#scenes.get(index);
  }

  #build(index) {
    const checkpoint = Math.floor(index / CHECKPOINT_EVERY);
    const table = this.#checkpoints[checkpoint].slice();
    for (let i = checkpoint * CHECKPOINT_EVERY + 1; i <= index; i++) applyRows(table, this.frames[i].rows);
    const robots = this.names.slice(1).map((name, i) => this.#robot(name, table.subarray(i * COLUMNS.length)));
    const tasks = [];
    for (const history of this.#histories.values()) {
      if (history[0][0] > index) break;
      tasks.push(history.findLast(([frame]) => frame <= index)[1]);
    }
    const backlog = new Set(tasks.filter((t) => t.state === "waiting" || t.state === "assigned").map((t) => t.pickup));
    const { time, t, counts, floor, alerts } = this.frames[index];
    const scene = { time, clock: t / 1000, counts, alerts, tasks, ...floor, robots: robots.filter((robot) => robot.state) };
    return makeScene(this.site, scene, [...backlog]);
  }

  #robot(name, row) {
    const { site } = this;
    const [kind, unit] = [site.kinds[row[COLUMN.kind]]?.name, site.exact ? 100 : 1];
    return {
      name,
      kind,
      radius: site.radiusOf(kind),
      level: site.levels[row[COLUMN.level]],
      x: row[COLUMN.x] / 100,
      y: row[COLUMN.y] / 100,
      yaw: (row[COLUMN.yaw] * Math.PI) / 180,
      state: STATE_NUMBERS[row[COLUMN.state]],
      loaded: row[COLUMN.loaded] === 1,
      task: this.ids[row[COLUMN.task]],
      lag: row[COLUMN.lag] / 10,
      waitingFor: this.names[row[COLUMN.waiting]],
      path: this.paths[row[COLUMN.path]],
      skip: row[COLUMN.skip] / unit,
      released: row[COLUMN.released] / unit,
    };
  }
}

function applyRows(table, rows) {
  for (let i = 0, robot = 0; i < rows.length; ) {
    robot += rows[i++];
    for (let mask = rows[i++], at = robot * COLUMNS.length; mask; mask >>= 1, at++) {
      if (mask & 1) table[at] += rows[i++];
    }
  }
}
