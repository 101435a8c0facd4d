// The figures, lists and the details card that both pages show around the map.

const LISTS_EVERY = 500; // ms: faster could not be read, and would cost the map frames
const MAX_ROWS = 100;
const MAX_ALERTS = 30;
const OPEN_STATES = ["waiting", "assigned", "carrying"];
const byName = new Intl.Collator("en", { numeric: true }).compare;

function showState(node, state, text = state) {
  node.className = `state ${state}`;
  setText(node, text);
}

function showTile(id, value, note) {
  setText($(id).querySelector("strong"), value);
  setText($(id).querySelector("small"), note);
}

// showLimit says under a list what is not in it.
function showLimit(node, shown, total, empty) {
  setText(node, total === 0 ? empty : total > shown ? `Showing ${whole(shown)} of ${whole(total)}.` : "");
}

// Panels takes from its page the unit of time, and the buttons (each { label, run, style }) to offer.
class Panels {
  #scene = { robots: [], byName: new Map(), closed: [] };
  #state = ""; // the only state that the list of robots shows

  constructor(map, { span = duration, robotActions = () => [], placeActions = () => [], taskActions = () => [] }) {
    Object.assign(this, { map, span, robotActions, placeActions, taskActions, openTab: setUpTabs() });
    $("robot-filter").oninput = () => this.#showRobots();
    map.onselect = () => {
      // The card goes to the other side of the map, so as not to cover what it describes.
      const { robot, cell, at } = map.selection ?? {};
      const x = this.#scene.byName.get(robot)?.x ?? at?.[0] ?? (cell && map.site.spot(cell).x);
      $("details").classList.toggle("right", x < map.camera.x);
      this.#showRobots();
    };
    $("details-close").onclick = () => {
      map.select(null);
      map.node.focus({ preventScroll: true });
    };
    for (const [state, { label, sign = "" }] of Object.entries(STATES)) {
      const chip = button(el("i", { ariaHidden: true }, sign), () => this.#filter(state), `chip ${state}`);
      chip.append(`${label} `, el("b"));
      $("states").append(Object.assign(chip, { id: `state-${state}`, ariaPressed: false }));
    }
  }

  show(scene) {
    const { robots, counts } = (this.#scene = scene);
    for (const state of Object.keys(STATES)) {
      const count = robots.filter((robot) => robot.state === state).length;
      setText($(`state-${state}`).lastChild, count);
      $(`state-${state}`).classList.toggle("none", count === 0);
    }
    const working = robots.filter((robot) => robot.task).length;
    showTile("tile-robots", `${whole(working)} / ${whole(robots.length)}`, `${plural(counts.delays, "delay")}, ${plural(counts.replans, "replan")}`);
    showTile("tile-waiting", whole(counts.waiting), `${whole(counts.assigned)} assigned, ${whole(counts.carrying)} carrying`);
    showTile("tile-done", whole(counts.done), `${whole(counts.failed)} failed, ${whole(counts.cancelled)} cancelled`);
    this.#showRobots();
  }

  #filter(state) {
    this.#state = this.#state === state ? "" : state;
    for (const name of Object.keys(STATES)) $(`state-${name}`).ariaPressed = name === this.#state;
    this.openTab("robots");
    this.#showRobots();
  }

  #showRobots() {
    const text = $("robot-filter").value.trim().toLowerCase();
    const matches = (r) => (!this.#state || r.state === this.#state) && `${r.name}\n${r.task}`.toLowerCase().includes(text);
    const robots = this.#scene.robots.filter(matches).sort((a, b) => byName(a.name, b.name));
    const create = ({ name }) => el("tr", {},
      el("th", { scope: "row", title: name }, button(name, () => this.map.reveal(name), "link")),
      el("td"), el("td"), el("td", { className: "number" }));
    syncList($("robots"), robots.slice(0, MAX_ROWS), (r) => r.name, create, (row, robot) => {
      const [, state, task, lag] = row.children;
      row.classList.toggle("selected", robot.name === this.map.selection?.robot);
      const waits = { moving: "waits for", blocked: "blocked by" }[robot.state];
      showState(state, robot.state, waits && robot.waitingFor ? `${waits} ${robot.waitingFor}` : STATES[robot.state].label);
      setText(task, robot.task);
      for (const cut of [state, task]) cut.title = cut.textContent;
      task.classList.toggle("loaded", robot.loaded);
      setText(lag, robot.lag >= 0.1 ? this.span(robot.lag) : "");
    });
    showLimit($("robots-note"), MAX_ROWS, robots.length, this.#state ? `No robot is ${STATES[this.#state].label}.` : "No robots.");
    this.#showDetails();
  }

  #showDetails() {
    const { selection } = this.map;
    const robot = this.#scene.byName.get(selection?.robot);
    const details = robot ? this.#describeRobot(robot) : selection && !selection.robot && this.#describePlace(selection);
    $("details").hidden = !details;
    if (!details) return;
    setText($("details-title"), details.title);
    showPairs($("details-facts"), details.facts.filter(([, value]) => value));
    showButtons($("details-actions"), details.actions, details.title);
  }

  #describeRobot(robot) {
    const { site } = this.map;
    let planned = 0;
    eachStretch(robot.path, robot.skip, Infinity, (x0, y0, x1, y1) => (planned += Math.hypot(x1 - x0, y1 - y0)));
    const facts = [
      ["State", STATES[robot.state].label + (robot.loaded ? ", loaded" : "")],
      ["Kind", site.kinds.length > 1 && robot.kind],
      ["Waits for", robot.waitingFor],
      ["Task", robot.task || "none"],
      ["Lag", this.span(Math.max(0, robot.lag))],
      ...site.robotFacts(robot, planned, Math.max(0, robot.released - robot.skip)),
      ["Position", site.positionText(robot.x, robot.y)],
    ];
    return { title: robot.name, facts, actions: this.robotActions(robot) };
  }

  #describePlace(selection) {
    const closed = new Set(this.#scene.closed.map(cellText));
    const isClosed = (cell) => closed.has(cellText(cell));
    const details = this.map.site.describe(selection, isClosed);
    return { ...details, actions: this.placeActions(details, details.cells.filter(isClosed).length) };
  }

  // showTasks lists the first of `total` tasks. An open task's age runs until now.
  showTasks(tasks, total, now) {
    const create = () => el("tr", {},
      el("th", { scope: "row" }, el("div"), el("small")), el("td", {}, el("div"), el("small")),
      el("td", { className: "number" }), el("td", { className: "row-actions" }));
    syncList($("tasks"), tasks, (task) => task.id, create, (row, task) => {
      const [what, state, age, actions] = row.children;
      setText(what.firstChild, task.id + (task.priority ? ` · priority ${task.priority}` : ""));
      setText(what.lastChild, `${task.pickup} → ${task.delivery}`);
      showState(state.firstChild, task.state);
      setText(state.lastChild, [task.robot, task.reason].filter(Boolean).join(": "));
      setText(age, this.span(Math.max(0, (task.finished ?? now) - task.submitted)));
      showButtons(actions, this.taskActions(task), task.id);
    });
    showLimit($("tasks-note"), tasks.length, total, "No tasks.");
  }

  // showAlerts lists errors first. An alert may bring actions of its own.
  showAlerts(alerts) {
    const rank = (alert) => (alert.severe ? 0 : alert.code === "confirm" ? 1 : 2);
    const shown = alerts.toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_ALERTS);
    const create = () => el("li", {}, el("b"), el("span"), el("small"), el("div", { className: "actions" }));
    syncList($("alerts"), shown, (alert) => `${alert.code} ${alert.robot}`, create, (item, alert) => {
      const [kind, message, remedy, actions] = item.children;
      const show = alert.robot ? [{ label: "Show", run: () => this.map.reveal(alert.robot) }] : [];
      item.className = ["error", "request", "warning"][rank(alert)];
      setText(kind, ["Error: ", "To do: ", "Warning: "][rank(alert)]);
      setText(message, alert.message);
      setText(remedy, alert.remedy);
      showButtons(actions, [...(alert.actions ?? []), ...show], alert.robot);
    });
    setText($("alerts-count"), alerts.length || "");
    showLimit($("alerts-note"), MAX_ALERTS, alerts.length, "Nothing needs attention.");
  }
}

// showButtons replaces a button when its subject changes, so that a press cannot land on another robot or task.
function showButtons(parent, actions, subject) {
  const create = ({ label, style }) => Object.assign(button(label, null, style), { ariaLabel: `${label}: ${subject}` });
  syncList(parent, actions, ({ label }) => `${label} ${subject}`, create, (node, { run }) => (node.onclick = once(run)));
}

// makeScene adds what the map and the panels look up. Backlog lists the stations where loads wait.
function makeScene(site, scene, backlog) {
  return {
    ...scene,
    byName: new Map(scene.robots.map((robot) => [robot.name, robot])),
    backlog: backlog.map((station) => site.spotOfStation(station)).filter(Boolean),
  };
}
