// All that an operator can do from the dashboard.

const MAX_CELLS = 10000; // in one request
const HANDLING = { pickup: "pickup", deliver: "delivery" };

const setPaused = (robot, paused) =>
  act("set_paused", { robot, paused }, `${robot || "The fleet"} is ${paused ? "paused" : "resumed"}.`);

async function setClosed(cells, closed, what) {
  const success = `${what} ${closed ? "closed" : "reopened"}.`;
  for (let i = 0; i < cells.length; i += MAX_CELLS) {
    if (!(await act("set_closed", { cells: cells.slice(i, i + MAX_CELLS), closed }, success))) return false;
  }
  return true;
}

async function removeRobot({ name, task, loaded }) {
  const outcome = !task ? "" : loaded ? ` Task ${task} fails, since its load is on board.` : ` Task ${task} goes to another robot, or fails if this one may have loaded it.`;
  const text = `Do this only once it is physically off the floor: other robots will drive through where it stood.${outcome}`;
  if ((await ask({ title: `Remove ${name}?`, text, yes: "It is off the floor; remove it", style: "danger" })) === null) return;
  await act("remove_robot", { robot: name }, `${name} is removed.`);
}

const WHERE_IT_SAYS = {
  label: "It is where it says…",
  title: (name) => `Is ${name} where it says?`,
  text: "Look at the robot itself, and compare its place with its own localisation. Other robots will drive through the cells where it was before.",
  yes: "It is there; open its old cells",
};

// The alerts that an operator's word can end.
const DOUBTS = new Map([
  ["doubted_pose", WHERE_IT_SAYS],
  ["at_origin", WHERE_IT_SAYS],
  ["old_plan", {
    label: "It has dropped its old plan…",
    title: (name) => `Has ${name} dropped its old plan?`,
    text: "Do this only once it cannot drive the withdrawn plan, for example after a restart of its follower. Other robots will drive through the cells of that plan.",
    yes: "It will not drive it; open those cells",
  }],
]);

function clearActions({ robot, code }) {
  if (!DOUBTS.has(code)) return [];
  const { label, title, text, yes } = DOUBTS.get(code);
  const run = async () => {
    if ((await ask({ title: title(robot), text, yes, style: "danger" })) === null) return;
    await act("clear_robot", { robot, alert: code }, `The doubt about ${robot} is cleared.`);
  };
  return [{ label, run }];
}

async function resumeUnloaded({ name, task }) {
  const text = `The delivery of ${task} failed. Once resumed, ${name} counts as empty and takes new tasks.`;
  if ((await ask({ title: `Has ${name} been unloaded?`, text, yes: "It is empty; resume it" })) !== null) await setPaused(name, false);
}

async function cancelTask({ id, state, robot, pickup }) {
  const text = state === "carrying"
    ? `${robot} has the load, and will take it back to ${pickup}.`
    : `The load stays at ${pickup}, or is taken back there if a robot is about to load it.`;
  if ((await ask({ title: `Cancel ${id}?`, text, yes: "Cancel the task", style: "danger" })) === null) return;
  await act("cancel_task", { id }, (status) =>
    status.state === "cancelled" ? `${id} is cancelled.` : `${id} is cancelled once ${status.robot} has taken the load back.`);
}

async function unloadTask({ id, robot }) {
  const text = `Do this only once the load is off the robot. ${id} ends, and ${robot} counts as empty and takes new tasks.`;
  if ((await ask({ title: `Has ${robot} been unloaded by hand?`, text, yes: "It is empty; end the task", style: "danger" })) === null) return;
  await act("unload_task", { id }, `${id} has ended.`);
}

function confirmActions({ name, task: id, confirm: action }) {
  if (!action) return [];
  const what = HANDLING[action];
  const fail = async () => {
    const text = `Task ${id} fails.${action === "deliver" ? ` ${name} keeps the load, and is paused until you resume it.` : ""}`;
    const reason = await ask({ title: `Did the ${what} fail?`, text, field: "Reason", yes: "Fail the task", style: "danger" });
    if (reason !== null) await act("confirm", { id, action, ok: false, reason }, `${id} has failed.`);
  };
  return [
    { label: `Confirm ${what}`, style: "primary", run: () => act("confirm", { id, action, ok: true }, `The ${what} of ${id} is confirmed.`) },
    { label: "It failed…", run: fail },
  ];
}

// findCells asks the coordinator which cells a place is, so that the page and the ROS service read a text alike.
const findCells = async (place) => (await call(`cells?${new URLSearchParams({ place })}`)).cells;

// Operator wires the forms, and tells the panels which buttons to offer.
class Operator {
  state = null; // the newest from the API
  #draft = null; // a task with a made-up id, kept until it is accepted so that trying again is harmless

  constructor(map, openTab) {
    Object.assign(this, { map, openTab });
    for (const { name } of map.site.stations) $("stations").append(el("option", { value: name }));
    for (const { name } of [...map.site.parking, ...map.site.stations]) $("places").append(el("option", { value: name }));
    if (map.site.nodes) {
      for (const input of document.querySelectorAll("[data-on-lanes]")) input.placeholder = input.dataset.onLanes;
    }
    onSubmit($("task-form"), () => this.#submitTask());
    onSubmit($("aisle-form"), (submitter) => this.#setAisle(submitter !== $("aisle-reopen")));
    onSubmit($("robot-form"), () => this.#addRobot());
    $("aisle-mark").onclick = () => this.#setMarking(!map.marking);
    $("aisle-reopen-all").onclick = () => setClosed(this.state.closed, false, "Everything");
    $("aisle-form").oninput = () => this.#showMarked();
    map.onmark = ({ box, from, to }) => {
      this.#setMarking(false);
      this.#fill("floor", { "aisle-from": from, "aisle-to": to }, "aisle-close");
      this.#showMarked(box);
    };
  }

  update(state) {
    const { paused, closed } = (this.state = state);
    Object.assign($("pause-fleet"), { disabled: false, className: paused ? "primary" : "", onclick: once(() => setPaused("", !paused)) });
    setText($("pause-fleet"), paused ? "Resume fleet" : "Pause fleet");
    $("aisle-reopen-all").hidden = !closed.length;
    setText($("aisle-reopen-all"), `Reopen all ${plural(closed.length, `closed ${this.map.site.noun}`)}`);
  }

  // A robot has one state and one alert at a time, so one in worse trouble may be paused as well.
  robotActions(robot) {
    const alerts = this.state.alerts.filter((alert) => alert.robot === robot.name);
    const alerted = (...codes) => alerts.some((alert) => codes.includes(alert.code));
    const unsure = robot.state === "silent" || robot.state === "off_path" || alerted("stuck", ...DOUBTS.keys());
    const pause = { label: "Pause", run: () => setPaused(robot.name, true) };
    const resume = alerted("delivery_failed")
      ? { label: "Resume…", run: () => resumeUnloaded(robot) }
      : { label: "Resume", run: () => setPaused(robot.name, false) };
    return [
      ...confirmActions(robot),
      ...alerts.flatMap(clearActions),
      ...(unsure ? [pause, resume] : alerted("paused", "delivery_failed") ? [resume] : [pause]),
      { label: "Remove…", style: "danger", run: () => removeRobot(robot) },
    ];
  }

  // Closed is how many of the place's cells are closed.
  placeActions({ title, noun, cells, station, place }, closed) {
    const asStation = [
      { label: "Pick up here", run: () => this.#fill("tasks", { "task-pickup": station.name }, "task-delivery") },
      { label: "Deliver here", run: () => this.#fill("tasks", { "task-delivery": station.name }, "task-submit") },
    ];
    const add = { label: "Add a robot here…", run: () => this.#fill("floor", { "robot-cell": place }, "robot-name") };
    const close = { label: `Close ${noun}`, run: () => setClosed(cells, true, `${title} is`) };
    const reopen = { label: `Reopen ${noun}`, run: () => setClosed(cells, false, `${title} is`) };
    return [...(station ? asStation : [add]), ...(closed < cells.length ? [close] : []), ...(closed ? [reopen] : [])];
  }

  taskActions(task) {
    if (!OPEN_STATES.includes(task.state)) return [];
    const cancel = { label: "Cancel…", run: () => cancelTask(task) };
    const unload = { label: "Unloaded…", run: () => unloadTask(task) };
    if (task.code === "returning") return [unload];
    return task.state === "carrying" ? [cancel, unload] : [cancel];
  }

  // attention joins the fleet's alerts with the confirmations that robots are waiting for.
  attention() {
    const asking = this.state.robots.filter((robot) => robot.confirm);
    const requests = asking.map((robot) => ({
      code: "confirm", robot: robot.name, remedy: "", actions: confirmActions(robot),
      message: `${robot.name} waits for the ${HANDLING[robot.confirm]} of ${robot.task} to be confirmed`,
    }));
    const covered = (alert) => alert.code === "unconfirmed" && asking.some((robot) => robot.name === alert.robot);
    const alerts = this.state.alerts.filter((alert) => !covered(alert));
    return [...requests, ...alerts.map((alert) => ({ ...alert, actions: clearActions(alert) }))];
  }

  #fill(tab, values, focus) {
    this.openTab(tab);
    for (const [id, value] of Object.entries(values)) $(id).value = value;
    $(focus).focus();
  }

  async #submitTask() {
    const [id, pickup, delivery, priority] = ["id", "pickup", "delivery", "priority"].map((name) => $(`task-${name}`).value.trim());
    const content = JSON.stringify([pickup, delivery, priority]);
    if (this.#draft?.content !== content) {
      this.#draft = { content, id: `web-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36).slice(-10)}` };
    }
    const task = { id: id || this.#draft.id, pickup, delivery, priority: Number(priority) };
    const success = (status) => (status.repeat ? `${task.id} was known already, and is ${status.state}.` : `${task.id} is accepted.`);
    if (!(await act("tasks", task, success))) return;
    this.#draft = null;
    $("task-form").reset();
  }

  #aisle() {
    return [$("aisle-from").value.trim(), $("aisle-to").value.trim()].filter(Boolean).join(":");
  }

  // showMarked shows what the form would close. A text that is only half typed shows nothing.
  async #showMarked(box) {
    const { map } = this;
    const marked = (map.marked = { box, cells: [] });
    map.repaint();
    if (this.#aisle()) marked.cells = await findCells(this.#aisle()).catch(() => []);
    map.repaint();
  }

  #setMarking(marking) {
    this.map.marking = $("aisle-mark").ariaPressed = marking;
    this.map.node.classList.toggle("marking", marking);
    if (marking) this.map.node.scrollIntoView({ block: "nearest" });
  }

  async #setAisle(closed) {
    const cells = await findCells(this.#aisle()).catch((error) => {
      toast(error.status ? `Refused: ${error.message}` : "The coordinator did not answer, and nothing has changed.", "error");
    });
    if (!cells || !(await setClosed(cells, closed, plural(cells.length, this.map.site.noun)))) return;
    $("aisle-form").reset();
    this.#showMarked();
  }

  async #addRobot() {
    const robot = $("robot-name").value.trim();
    const heading = $("robot-yaw").value;
    const yaw = heading ? (heading * Math.PI) / 180 : undefined;
    if (await act("add_robot", { robot, place: $("robot-cell").value, yaw }, `${robot} is added.`)) $("robot-form").reset();
  }
}

// onSubmit ignores a form while its last submission is under way, so that a double click acts once.
function onSubmit(form, run) {
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = true;
    try {
      await run(event.submitter);
    } finally {
      form.ariaBusy = false;
    }
  };
}
