package soak

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/store/journal"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

const roomyDisk = 1 << 40

// death is the point in a step at which the coordinator is killed.
type death int

const (
	lives        death = iota
	beforeStore        // it has taken the step's inputs
	whileTelling       // it has stored them, and gets out only some of its messages
)

// host is the coordinator's computer. It does for the fleet service what the ROS node does.
type host struct {
	*world
	site            *planning.Site   // as it has been edited
	service         *service.Service // nil while the coordinator is down
	offset          time.Duration    // what its clock reads, less the true time
	rival           time.Duration    // how far behind a second source of its clock is, if there is one
	unsteady        time.Duration    // when it last started, or its clock was last wrong
	free            int64            // bytes on its disk
	filled, emptied time.Duration    // when that last filled, and last had room again
	dying           death
	calls           []*call       // the operator's, until they are answered
	alerts          []model.Alert // as of the last second
	nextSecond      time.Duration
}

// call is a request that is repeated until it gets an answer that is not the disk's.
type call struct {
	request  request.Request
	then     func(request.Reply)
	notUntil time.Duration
}

// lists reports whether the site, as it has been edited, has a robot.
func (h *host) lists(name string) bool {
	return slices.ContainsFunc(h.site.Robots, func(r planning.Robot) bool { return r.Name == name })
}

func (h *host) clock() time.Duration { return h.now + h.offset }

// listening reports whether what is sent in this step will be acted on and stored.
func (h *host) listening() bool {
	return h.service != nil && h.dying == lives && h.free == roomyDisk && (h.now-h.emptied > 2*time.Second || !h.alerted(service.CodeDiskFull))
}

func (h *host) alerted(code model.Code) bool {
	return slices.ContainsFunc(h.service.Alerts(), func(a model.Alert) bool { return a.Code == code })
}

func (h *host) journalPath() string {
	if h.Folder == "" {
		return ""
	}
	return filepath.Join(h.Folder, fmt.Sprintf("%d.journal", h.Seed))
}

func (h *host) options() service.Options {
	return service.Options{
		Journal: h.journalPath(), Record: h.Record, RecordLimit: h.RecordLimit, NoSnapshots: true,
		Epoch:          uint64((500_000*time.Hour + h.now).Microseconds()),
		JournalOptions: journal.Options{SimulatedDisk: func() int64 { return h.free }},
	}
}

func (h *host) start() {
	var err error
	if h.service, err = service.Open(h.site, h.Settings, h.options()); err != nil {
		h.fail(ErrCrash, "the coordinator does not start: %v", err)
		return
	}
	h.unsteady = h.now
	h.checker.checkRestart(h.service)
}

func (h *host) stop() {
	if h.service != nil {
		h.result.Counts = h.service.Counts()
		if err := h.service.Close(); err != nil { // the journal writes nothing as it closes, so this is as good as a kill
			h.fail(ErrCrash, "%v", err)
		}
	}
	h.service, h.dying, h.alerts = nil, lives, nil
}

func (h *host) cleanUp() {
	defer func() { _ = recover() }() // a coordinator that has crashed may do so again
	defer os.Remove(h.journalPath())
	h.stop()
}

func (h *host) observe(robot string, m odometry) {
	if h.service != nil {
		h.service.Observe(h.clock(), robot, m.pose, m.stamp)
	}
}

func (h *host) acknowledge(robot string, version uint64) {
	if h.service != nil {
		h.service.Acknowledge(h.clock(), robot, version)
	}
}

// shown returns a robot's pose as the coordinator shows it, and whether it is a member.
func (h *host) shown(r *robot) (model.Pose, bool) {
	for _, s := range h.service.Robots() {
		if s.Name == r.name {
			return s.Pose, true
		}
	}
	return model.Pose{}, false
}

// hears reports whether the coordinator has taken a robot's last odometry. It drops a second's worth from a clock that was set back.
func (h *host) hears(r *robot) bool {
	return slices.ContainsFunc(h.service.Robots(), func(s model.RobotStatus) bool {
		return s.Name == r.name && s.Pose == r.told() && s.State != model.Silent
	})
}

func (h *host) doubts(r *robot) bool {
	return slices.ContainsFunc(h.service.Alerts(), func(a model.Alert) bool {
		return a.Robot == r.name && (a.Code == model.CodeDoubtedPose || a.Code == model.CodeAtOrigin)
	})
}

func (h *host) submit(task model.Task) {
	if h.service != nil {
		h.service.Submit(h.clock(), task)
	}
}

// ask has the operator make a request. An answer that is lost with the coordinator makes it a repeated one.
func (h *host) ask(r request.Request, then func(request.Reply)) {
	h.calls = append(h.calls, &call{request: r, then: then})
}

func (h *host) step() {
	if h.service == nil {
		return
	}
	for _, c := range h.calls {
		if h.now >= c.notUntil {
			h.service.Do(h.clock(), c.request, func(reply request.Reply) { h.answered(c, reply) })
		}
	}
	if h.dying == lives && h.rival > 0 {
		h.offset -= h.rival
		h.tick()
		h.offset += h.rival
	}
	if h.dying != beforeStore {
		h.tick()
	}
	if h.dying != lives {
		h.story.say("the coordinator is killed")
		h.stop()
	}
}

func (h *host) answered(c *call, reply request.Reply) {
	h.story.request(c.request, reply)
	h.checker.noteRequest(c.request, reply)
	if c.notUntil = h.now + time.Second; !h.getsOut() || reply.Refusal != nil && reply.Refusal.Code == service.CodeDiskFull {
		return
	}
	h.calls = slices.DeleteFunc(h.calls, func(other *call) bool { return other == c })
	h.after(0, func() { c.then(reply) })
}

// getsOut reports whether a message leaves before the coordinator dies.
func (h *host) getsOut() bool { return h.dying == lives || h.dice.chance(0.5) }

func (h *host) tick() service.Output {
	out := h.service.Tick(h.clock())
	h.story.output(out)
	h.checker.checkOutput(out)
	for _, status := range out.Tasks {
		if h.getsOut() {
			h.link.send(func() { h.warehouse.hear(status) })
		}
	}
	for _, plan := range out.Plans {
		if r := h.byName[plan.Robot]; r != nil && h.getsOut() {
			r.sendPlan(plan)
		}
	}
	if h.now >= h.nextSecond && h.dying == lives {
		h.nextSecond = h.now + time.Second
		h.eachSecond()
	}
	return out
}

func (h *host) eachSecond() {
	for _, r := range h.robots {
		if plan, ok := h.service.Plan(r.name); ok {
			r.sendPlan(plan)
		}
	}
	h.alerts = h.service.Alerts()
	h.operator.read(h.alerts)
	h.warehouse.attendStations()
}
