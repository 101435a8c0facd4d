// The replay page: plays a Recording on the map.

class Player {
  time = 0;
  playing = false;
  #listed = { scene: null, at: 0 };
  #request = 0;

  constructor(recording) {
    this.recording = recording;
    this.span = recording.lockstep ? (steps) => `${Number(steps.toFixed(1))} step${steps === 1 ? "" : "s"}` : duration;
    this.map = new MapView(recording.site);
    this.panels = new Panels(this.map, { span: this.span });
    showPairs($("facts"), (recording.facts ?? []).map(({ name, value }) => [name, value]));
    if (recording.dropped) showBanner(`The run goes on for ${plural(recording.dropped, "more frame")}, which did not fit in this page.`);
    Object.assign($("scrub"), { max: recording.end, step: recording.lockstep ? 1 : "any" });
    $("speed").value = recording.lockstep ? 4 : 1;
    $("scrub").oninput = () => this.seek(Number($("scrub").value));
    $("play").onclick = () => this.setPlaying(!this.playing);
    $("step-back").onclick = () => this.step(-1);
    $("step-on").onclick = () => this.step(1);
    $("task-view").onchange = $("task-filter").oninput = () => this.#list(this.#listed.scene);
    document.onkeydown = (event) => this.#key(event);
    this.seek(0);
  }

  setPlaying(playing) {
    this.playing = playing;
    setText($("play"), playing ? "Pause" : "Play");
    cancelAnimationFrame(this.#request);
    // At rest, the lockstep model's robots stand on cells.
    if (!playing) return this.seek(this.recording.lockstep ? Math.round(this.time) : this.time);
    if (this.time >= this.recording.end) this.time = 0;
    let last;
    const advance = (now) => {
      // A tab that was hidden carries on where it stopped.
      this.seek(this.time + Math.min(0.5, (now - (last ?? now)) / 1000) * $("speed").value);
      last = now;
      if (this.time >= this.recording.end) this.setPlaying(false);
      else this.#request = requestAnimationFrame(advance);
    };
    this.#request = requestAnimationFrame(advance);
  }

  step(direction) {
    const { frames } = this.recording;
    this.setPlaying(false);
    const next = direction > 0 ? frames.find((f) => f.time > this.time) : frames.findLast((f) => f.time < this.time);
    if (next) this.seek(next.time);
  }

  seek(time) {
    const { recording } = this;
    this.time = clamp(time, 0, recording.end);
    const index = recording.indexAt(this.time);
    const scene = recording.scene(index);
    const next = recording.scene(Math.min(index + 1, recording.frames.length - 1));
    const fraction = next === scene ? 0 : (this.time - scene.time) / (next.time - scene.time);
    this.map.show(scene, next, fraction);
    $("scrub").value = this.time;
    setText($("clock"), ($("scrub").ariaValueText = this.#clock()));
    const due = !this.playing || performance.now() - this.#listed.at > LISTS_EVERY;
    if (due && scene !== this.#listed.scene) this.#list(scene);
  }

  #clock() {
    const { lockstep, end } = this.recording;
    const minutes = (s) => `${Math.floor(s / 60)}:${(Math.floor((s % 60) * 10) / 10).toFixed(1).padStart(4, "0")}`;
    return lockstep ? `Step ${Math.floor(this.time)} of ${end}` : `${minutes(this.time)} of ${minutes(end)}`;
  }

  #list(scene) {
    this.#listed = { scene, at: performance.now() };
    const { done, service_time_sum: sum } = scene.counts;
    const [per, unit] = this.recording.lockstep ? [100, "tasks in 100 steps"] : [3600, "tasks an hour"];
    showTile("tile-throughput", scene.time ? Number(((per * done) / scene.time).toFixed(1)) : "–", unit);
    showTile("tile-service", done ? this.span(sum / done) : "–", "mean so far");
    const text = $("task-filter").value.trim().toLowerCase();
    const open = $("task-view").value === "open";
    const tasks = scene.tasks.filter((t) =>
      OPEN_STATES.includes(t.state) === open && [t.id, t.pickup, t.delivery, t.robot].join("\n").toLowerCase().includes(text));
    if (!open) tasks.sort((a, b) => b.finished - a.finished);
    this.panels.show(scene);
    this.panels.showTasks(tasks.slice(0, MAX_ROWS), tasks.length, scene.clock);
    this.panels.showAlerts(scene.alerts);
  }

  #key(event) {
    if (event.target.matches("input[type=search], select") || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "," || event.key === ".") this.step(event.key === "." ? 1 : -1);
    if (event.key === " " && !event.target.matches("button, input[type=checkbox]")) {
      event.preventDefault();
      this.setPlaying(!this.playing);
    }
  }
}

let player;
unpack($("run").textContent)
  .then((lines) => (player = new Player(new Recording(lines))))
  .catch((error) => showBanner(`This replay cannot be read (${error.message}). The file may be incomplete, or the browser too old.`));
