// Package recording stores a coordinator's inputs in a file of limited size, and replays them.
//
// A coordinator's state depends only on the inputs since it started. A run can therefore be reproduced exactly
// while its start is still in the file. The file also holds four frames (views of the fleet) for each second.
// They show the run after its start has been overwritten.
package recording

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/internal/store/osfile"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Version is that of the format which this package writes. It reads every earlier one too.
const Version = 2

// Limits on a recording's size, in bytes.
const (
	DefaultLimit = 256 << 20
	MinLimit     = 64 << 10
	MaxLimit     = 1 << 40
)

const framePeriod = 250 * time.Millisecond

// Fleet is what a Recorder takes its frames from.
type Fleet interface {
	Robots() []model.RobotStatus
	Plan(robot string) (model.Plan, bool)
	Tasks() []model.TaskStatus
	Counts() model.Counts
	Floor() model.FloorRecord
	Alerts() []model.Alert
}

// Recorder writes a recording. A failure never reaches the fleet: the Recorder
// stops, and Err says why. A nil Recorder records nothing.
type Recorder struct {
	ring    ring
	site    *planning.Site
	setup   []byte // the encoded entry
	block   codec.Coder
	scratch codec.Coder
	err     error

	// For the next frame.
	whole   bool // it must hold every plan and open task, for the frames before it may be lost
	framed  time.Duration
	changed map[string]bool // robots with new plans
	tasks   []model.TaskStatus
}

// Open creates a recording, or adds to the one at path. It leaves any other file as it is.
func Open(path string, limit int64, site *planning.Site, settings model.Settings) (*Recorder, error) {
	if limit == 0 {
		limit = DefaultLimit
	}
	if limit < MinLimit || limit > MaxLimit {
		return nil, fmt.Errorf("record_limit is %d bytes; it must be from 64 KiB to 1 TiB", limit)
	}
	r := &Recorder{site: site, changed: map[string]bool{}}
	r.setup = append([]byte{byte(setupEntry)}, codec.Encode(setup{site, settings}, codeSetup)...)
	if err := r.open(path, (limit-headerSize)/slots); err != nil {
		_ = r.ring.file.Close() // nothing was recorded, and it may be nil
		return nil, fmt.Errorf("recording %s: %w", path, err)
	}
	return r, nil
}

func (r *Recorder) open(path string, slotSize int64) (err error) {
	if int64(len(r.setup)) > slotSize/2 {
		return fmt.Errorf("this site needs a record_limit of at least %d MiB", 2*slots*len(r.setup)>>20+1)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if r.ring.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644); err != nil {
		return err
	}
	locked, lockErr := osfile.TryLock(r.ring.file)
	info, err := r.ring.file.Stat()
	switch {
	case err != nil || lockErr != nil:
		return errors.Join(err, lockErr)
	case !info.Mode().IsRegular():
		return errors.New("not a regular file")
	case !locked:
		return errors.New("it is in use; set record to another path")
	case r.ring.blank(info.Size()):
		r.ring.slotSize = slotSize
		// A full disk must not keep the fleet from starting. Nor must a power failure that loses the header and keeps blocks.
		r.err = errors.Join(r.ring.writeHeader(), r.ring.file.Sync())
		return nil
	}
	if err := r.ring.readHeader(); err != nil {
		return fmt.Errorf("%w; it is left as it is: set record to another path", err)
	}
	if r.ring.slotSize != slotSize {
		return fmt.Errorf("it was made with a record_limit of %.4g MiB; keep that, or move the file away",
			float64(r.ring.slotSize*slots+headerSize)/(1<<20))
	}
	r.err = r.ring.writeHeader() // raises an older format, before any new kind of entry is in the file
	return r.ring.seekEnd()
}

func (r *Recorder) on() bool { return r != nil && r.err == nil }

func (r *Recorder) entry(k kind) *codec.Coder {
	codec.Uint(&r.block, &k)
	return &r.block
}

// Start notes that a coordinator starts from m.
func (r *Recorder) Start(m model.Memory) {
	if !r.on() {
		return
	}
	r.flush()
	r.write(slices.Concat(r.setup, []byte{byte(startEntry)}, codec.Encode(m, codec.Memory)))
	r.whole = true
}

// Observe notes a call of the coordinator's Observe.
func (r *Recorder) Observe(now time.Duration, robot string, pose model.Pose, stamp time.Duration) {
	if r.on() {
		codeObservation(r.entry(observeEntry), &observation{now, stamp, robot, pose})
	}
}

// Lose notes a call of the coordinator's Lose.
func (r *Recorder) Lose(now time.Duration, robot string) {
	if r.on() {
		codeLoss(r.entry(loseEntry), &loss{now, robot})
	}
}

// Acknowledge notes a call of the coordinator's Acknowledge.
func (r *Recorder) Acknowledge(now time.Duration, robot string, version uint64) {
	if r.on() {
		codeAcknowledgement(r.entry(acknowledgeEntry), &acknowledgement{now, robot, version})
	}
}

// Request notes a request that is given to the coordinator.
func (r *Recorder) Request(now time.Duration, req request.Request) {
	if r.on() {
		codeRequest(r.entry(requestEntry), &timedRequest{now, req})
	}
}

// Tick notes that the coordinator is about to tick, and writes all that
// is noted: if the tick crashes, the recording holds what made it.
func (r *Recorder) Tick(now time.Duration) {
	if r.on() {
		codec.Int(r.entry(tickEntry), &now)
		r.flush()
	}
}

// Outcome notes what that tick put out.
func (r *Recorder) Outcome(out model.Output) {
	if r.on() {
		sum := digest(&r.scratch, &out)
		codec.Uint(r.entry(outcomeEntry), &sum)
	}
}

// Published notes the plans and task changes that were stored, and takes a frame if one is due.
func (r *Recorder) Published(now time.Duration, plans []model.Plan, tasks []model.TaskStatus, fleet Fleet) {
	if !r.on() {
		return
	}
	for _, p := range plans {
		r.changed[p.Robot] = true
	}
	r.tasks = append(r.tasks, tasks...)
	if r.whole || (now-r.framed).Abs() >= framePeriod {
		r.Frame(now, fleet)
	}
}

// Frame takes a frame, due or not.
func (r *Recorder) Frame(now time.Duration, fleet Fleet) {
	if !r.on() {
		return
	}
	f := Frame{Time: now, Robots: fleet.Robots(), Tasks: r.tasks, Counts: fleet.Counts(), Floor: fleet.Floor(), Alerts: fleet.Alerts()}
	if r.whole {
		f.Tasks = append(f.Tasks, fleet.Tasks()...)
	}
	for _, robot := range f.Robots {
		if plan, ok := fleet.Plan(robot.Name); ok && (r.whole || r.changed[robot.Name]) {
			f.Plans = append(f.Plans, plan)
		}
	}
	codec.Bool(r.entry(frameEntry), &r.whole)
	codeFrame(&r.block, &f, r.site)
	clear(r.changed)
	r.whole, r.framed, r.tasks = false, now, r.tasks[:0]
	r.flush()
}

func (r *Recorder) flush() {
	if len(r.block.Bytes()) > 0 {
		r.write(r.block.Bytes())
		r.block.Reset()
	}
}

func (r *Recorder) write(payload []byte) {
	if r.err == nil && !r.ring.fits(payload) {
		r.ring.turn()
		r.whole, r.err = true, r.ring.append(r.setup)
	}
	if r.err == nil {
		r.err = r.ring.append(payload)
	}
}

// Err returns why recording has stopped, if it has.
func (r *Recorder) Err() error {
	if r == nil {
		return nil
	}
	return r.err
}

// Close writes what is left, and releases the file.
func (r *Recorder) Close() error {
	if r == nil {
		return nil
	}
	r.flush()
	return r.ring.file.Close()
}
