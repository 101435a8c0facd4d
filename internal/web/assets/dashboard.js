// The live page. It asks for one state at a time, so a slow browser simply asks less often.

const STATE_EVERY = 200; // ms, as often as the coordinator renews it
const HIDDEN_EVERY = 2000;
const TREND_EVERY = 5000;
const GLIDE_BEHIND = 450; // ms by which the map trails, so that there is a later state to glide towards

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

class Dashboard {
  #scenes = []; // the last few, each with the time at which it arrived
  #request = 0;
  #listedAt = -Infinity;
  #trendAt = -Infinity;
  #tasksAsked = 0;
  #title = document.title;

  constructor(site, started) {
    Object.assign(this, { site, started, map: new MapView(site) });
    this.operator = new Operator(this.map, (tab) => this.panels.openTab(tab));
    this.panels = new Panels(this.map, {
      robotActions: (robot) => this.operator.robotActions(robot),
      placeActions: (place, closed) => this.operator.placeActions(place, closed),
      taskActions: (task) => this.operator.taskActions(task),
    });
    // If one of these fails, the next update says so.
    $("task-view").onchange = $("task-filter").oninput = () => this.#listTasks().catch(() => {});
  }

  async update(state) {
    const now = performance.now();
    const scene = this.#sceneOf(state, now);
    scene.still = this.#scenes.length > 0 && standsStill(this.#scenes.at(-1), scene);
    this.#scenes = [...this.#scenes.filter((s) => now - s.arrived < 3 * GLIDE_BEHIND), scene];
    this.#request ||= requestAnimationFrame(() => this.#glide());
    this.operator.update(state);
    if (now - this.#listedAt < LISTS_EVERY) return;
    this.#listedAt = now;
    this.#showFigures(state, scene);
    await this.#listTasks();
    if (now - this.#trendAt < TREND_EVERY) return;
    this.#trendAt = now;
    const trend = await call("history");
    showTrend("tile-throughput", trend, "throughput");
    showTrend("tile-service", trend, "service_time");
  }

  #sceneOf(state, arrived) {
    const { site } = this;
    const robots = state.robots.map(({ kind = "default", level = "", task = "", line = [], ...r }) => {
      const [x, y] = site.fromMetres(r.x, r.y);
      const path = site.exact ? line.map((corner) => site.fromMetres(...corner)) : r.path.map((cell) => cell.map((v) => v + 0.5));
      const released = site.exact ? (r.released_length ?? 0) / site.cell_size : r.released;
      return { ...r, x, y, kind, level, task, path, released, skip: 0, radius: site.radiusOf(kind), waitingFor: r.waiting_for };
    });
    return makeScene(this.site, { arrived, robots, counts: state.counts, closed: state.closed }, state.backlog);
  }

  #glide() {
    const time = performance.now() - GLIDE_BEHIND;
    const index = Math.max(0, this.#scenes.findLastIndex((scene) => scene.arrived <= time));
    const [from, to = from] = this.#scenes.slice(index);
    const fraction = to === from ? 0 : (time - from.arrived) / (to.arrived - from.arrived);
    if (!to.still || this.map.scene !== from) this.map.show(from, to, fraction);
    this.#request = to === from ? 0 : requestAnimationFrame(() => this.#glide());
  }

  #showFigures(state, scene) {
    const { throughput, service_time: service, window: span } = state.recent;
    const period = `${span >= 90 ? `${Math.round(span / 60)} min` : `${Math.round(span)} s`}`;
    showTile("tile-throughput", span ? whole(throughput) : "–", `tasks/h, last ${period}`);
    showTile("tile-service", service ? duration(service) : "–", `mean, last ${period}`);
    setText($("settings"), `${state.mode} mode, ${state.algorithm}`);
    const attention = this.operator.attention();
    document.title = (attention.length ? `(${attention.length}) ` : "") + this.#title;
    this.panels.show(scene);
    this.panels.showAlerts(attention);
  }

  async #listTasks() {
    if ($("panel-tasks").hidden) return;
    const asked = ++this.#tasksAsked;
    const query = new URLSearchParams({ state: $("task-view").value, search: $("task-filter").value.trim(), limit: MAX_ROWS });
    const { tasks, total, time } = await call(`tasks?${query}`);
    if (asked === this.#tasksAsked) this.panels.showTasks(tasks, total, time);
  }
}

// standsStill tells whether only noise moved the robots. A resting fleet then costs five paintings a second, not sixty.
function standsStill(before, after) {
  return after.robots.every(({ name, x, y, yaw }) => {
    const old = before.byName.get(name);
    return old && Math.hypot(x - old.x, y - old.y) < 0.02 && Math.abs(yaw - old.yaw) < 0.05;
  });
}

// showTrend draws a tile's figure over the last hour, on a scale from zero.
function showTrend(tile, trend, figure) {
  const known = trend.filter((rates) => rates[figure] !== undefined);
  const top = Math.max(...known.map((rates) => rates[figure])) || 1;
  const span = known.at(-1)?.time - known[0]?.time || 1;
  const points = known.map((rates) => `${(100 * (rates.time - known[0].time)) / span},${100 - (100 * rates[figure]) / top}`);
  $(tile).querySelector("polyline").setAttribute("points", points.join(" "));
}

// showLink says how far the page can be believed, and greys out a picture that is no longer live.
function showLink(label, kind, warning = "") {
  $("link").className = `state ${kind}`;
  setText($("link"), label);
  showBanner(warning, kind);
  document.body.classList.toggle("stale", kind === "error");
}

let dashboard;

async function refresh() {
  const state = await call("state");
  if (!dashboard) {
    dashboard = new Dashboard(makeSite(await call("site")), state.started);
  } else if (state.started !== dashboard.started) {
    return location.reload(); // the coordinator has restarted, perhaps with another site
  }
  if (state.stalled) showLink("Stalled", "error", "The coordinator has stopped updating. What you see may be old; look at its log.");
  else if (state.paused) showLink("Paused", "warning", "The fleet is paused. Robots finish what is released to them; this is not a safety-rated stop.");
  else showLink("Live", "good");
  await dashboard.update(state);
}

async function watch() {
  let heard;
  for (;;) {
    const pause = sleep(document.hidden ? HIDDEN_EVERY : STATE_EVERY);
    try {
      await refresh();
      heard = new Date();
    } catch (error) {
      if (error.status === 401) {
        showLink("Signed out", "error");
        await signIn();
        continue;
      }
      const since = heard ? ` since ${heard.toLocaleTimeString()}` : "";
      showLink("No contact", "error", `No contact with the coordinator${since} (${error.message}). Robots may still be moving. Trying again.`);
      await sleep(1000);
    }
    await pause;
  }
}

watch();
