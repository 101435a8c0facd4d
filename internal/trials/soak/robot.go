package soak

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/robot/pursuit"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// nav2Stream is the first stream of the dice that decide which robots run Nav2.
const nav2Stream = 1000

// remembered is how many of its odometry messages a robot's link can deliver again: eight seconds' worth.
const remembered = 80

// robot is a base with the real control law. It knows only its own plan, and avoids nothing.
type robot struct {
	*world
	name     string
	listing  planning.Robot // its kind, and where it was set down
	own      model.Settings // with the size and the limits of its kind
	level    string
	body     *body.Body
	follower pilot
	blind    bool           // its controller drives on while its pose is frozen
	version  uint64         // of the plan that it has taken
	errand   model.Waypoint // the last that this plan releases
	clock    time.Duration  // what its clock reads, less the true time
	clockSet time.Duration  // when that last jumped
	sent     [remembered]odometry
	reports  int
	streak   int // poses in a row that were sent to a running coordinator without delay
	boots    int

	// Any of its faults may be on at once. These count the ones that have each effect.
	off    int // its software does not run
	mute   int // nothing that it sends arrives
	deaf   int // no plan reaches it
	lost   int // it stops, and its odometry cannot be put in the map frame
	nearby int // its odometry gets through whatever the link does

	dead  bool        // it is about to be carried off
	lie   *lie        // a false pose
	queue *[]odometry // what waits on a link that is too slow
	hand  func()      // moves it in place of its wheels

	account // the checker's
}

// pilot turns a robot's plan and pose into commands.
type pilot interface {
	SetPlan(model.Plan) bool
	Step(pose model.Pose, dt time.Duration) drive.Velocity
	State() drive.State
	Seen() bool
	Halt()
	Reset()
}

type odometry struct {
	pose  model.Pose
	stamp time.Duration
}

// place puts a robot on the floor.
func (w *world) place(member planning.Robot) *robot {
	control := drive.ConfigFor(w.settingsOf(member), w.Site.CellSize)
	control.Omni = w.Omni
	base := body.ConfigFor(control)
	base.Noise, base.Slip, base.Stalls, base.Slowdowns = w.Noise, w.Slip, w.Stalls, w.Slowdowns
	base.DeadBand, base.TurnDeadBand = w.DeadBand, w.DeadBand
	var follower pilot = drive.New(control)
	d := newDice(w.Seed, nav2Stream+1+uint64(len(w.everyone)))
	nav2 := d.chance(w.Nav2)
	if nav2 {
		// Set as the manual advises: slow enough to stop within its tolerance, with a lookahead that suits its speed.
		control.Speed, base.Jump, base.DeadBand = min(control.Speed, pick(d, 0.5, 0.7)), w.Jump, 0
		tuning := pursuit.Tuning{Lookahead: control.Speed / 2, GoalTolerance: pick(d, 0.03, 0.05), YawTolerance: pick(d, 0.15, 0.25), TurnBeyond: pick(d, 0.5, 0.785)}
		follower = pursuit.New(control, tuning, d.chance(0.7))
	}
	x, y := w.Site.Centre(member.Start)
	r := &robot{
		world: w, name: member.Name, listing: member, own: w.settingsOf(member), follower: follower, blind: nav2, clock: w.dice.seconds(0, 2e9), clockSet: -time.Hour,
		account: account{forcedAt: -time.Hour, teleported: -time.Hour, liedAt: -time.Hour, forcedFrom: nowhere, forcedTo: nowhere},
		body:    body.New(base, model.Pose{X: x, Y: y, Yaw: member.Yaw}, w.dice.Uint64()),
	}
	if node := slices.Index(lanegraph.Points(w.Site.Nodes), member.Start); node >= 0 {
		r.level = w.Site.Nodes[node].Level
	}
	w.robots, w.byName[r.name], w.everyone[r.name] = append(w.robots, r), r, r
	return r
}

func (r *robot) step() {
	if r.lie != nil {
		if r.liedAt = r.now; !r.lie.fair() {
			r.lie = nil
		}
	}
	if r.off+r.lost > 0 || r.hand != nil {
		r.follower.Halt()
		r.body.Command(drive.Velocity{})
	} else if pose := r.body.Measure(); r.lie != nil && r.lie.onBoard {
		r.body.Command(r.follower.Step(r.lie.pose(pose), step))
	} else {
		r.body.Command(r.follower.Step(pose, step))
	}
	if r.body.Step(step); r.body.Stalled() || r.off+r.lost > 0 {
		r.stalledAt = r.now
	}
	if r.hand != nil {
		r.hand()
	}
	if r.lost > 0 && r.host.service != nil {
		r.host.service.Lose(r.host.clock(), r.name)
	}
	unheard, newClock := r.off+r.lost+r.mute > 0 || r.queue != nil || !r.link.sound() || r.host.service == nil, r.now-r.clockSet < 2*time.Second
	if r.streak++; unheard || newClock {
		r.streak = 0
	}
	if unheard && newClock {
		r.clockSet = r.now // the coordinator has yet to hear of it
	}
	if r.off+r.lost == 0 {
		r.report()
	}
}

func (r *robot) report() {
	m := odometry{r.body.Measure(), r.now + r.clock}
	if r.lie != nil {
		m.pose = r.lie.pose(m.pose)
	}
	if r.Unstamped {
		m.stamp = 0
	}
	r.sent[r.reports%remembered] = m
	r.reports++
	switch {
	case r.mute > 0:
	case r.queue != nil:
		*r.queue = append(*r.queue, m)
	default:
		r.transmit(m)
	}
}

func (r *robot) transmit(m odometry) {
	if r.nearby > 0 || r.link.sound() {
		r.host.observe(r.name, m)
	} else {
		r.link.send(func() { r.host.observe(r.name, m) })
	}
}

// told returns the pose in its last odometry.
func (r *robot) told() model.Pose { return r.sent[(r.reports+remembered-1)%remembered].pose }

func (r *robot) sendPlan(plan model.Plan) {
	if r.BreakRelease {
		plan.Released = len(plan.Waypoints)
	}
	if r.link.sound() {
		r.receive(plan)
	} else {
		r.link.send(func() { r.receive(plan) })
	}
}

func (r *robot) receive(plan model.Plan) {
	if r.off+r.deaf > 0 {
		return
	}
	if r.follower.SetPlan(plan) {
		had := r.errand
		r.version, r.errand = plan.Version, model.Waypoint{}
		if plan.Released > 0 {
			r.errand = plan.Waypoints[plan.Released-1]
		}
		if !sameErrand(had, r.errand) {
			r.askedLate = r.now-r.askedAt > time.Second && apart(r.body.Pose(), r.errand.Pose) < r.own.Tolerance
		}
	}
	if version := r.version; r.Acknowledges && r.follower.Seen() && r.mute == 0 && r.withdrawn != nil {
		r.link.send(func() { r.host.acknowledge(r.name, version) })
	}
}

func (r *robot) cell() planning.Point { return r.floor.placeOf(r) }
