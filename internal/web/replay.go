package web

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// MaxReplayBytes bounds a replay's frames before compression, which is what a browser must hold.
const MaxReplayBytes = 64 << 20

// Replay collects a run for the replay page. Set its fields, Add each frame, and give it to WriteReplay.
type Replay struct {
	Title string
	Site  *planning.Site
	// Lockstep makes the page count steps, one a second, instead of showing a clock.
	Lockstep bool
	// RobotRadius is in metres. If it is zero, robots are drawn to fit their cells.
	RobotRadius float64
	// Facts are listed under the title: settings, results, or why the run is stuck.
	Facts []Fact

	encoder *frameEncoder
	err     error        // why the site cannot be shown
	lines   bytes.Buffer // one JSON object a frame
	frames  int
	dropped int
	limit   int // replaces MaxReplayBytes in tests
}

// Fact is a labelled value, such as "algorithm" and "k-tp".
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Frame is the fleet at one moment. The page moves robots smoothly between
// frames, so a frame a step, or about four a second, is enough.
type Frame struct {
	// Time is on the same clock as the tasks' times. The page counts from the first frame.
	Time   time.Duration
	Robots []model.RobotStatus
	// Plans are matched to robots by name. A robot with none here keeps the one that it had.
	Plans []model.Plan
	// Tasks are the changes since the frame before, new tasks included.
	Tasks  []model.TaskStatus
	Counts model.Counts
	Floor  model.FloorRecord
	Alerts []model.Alert
}

// Add records a frame, and keeps nothing of the caller's. Past MaxReplayBytes it only counts the frame as dropped.
func (r *Replay) Add(f Frame) {
	limit := r.limit
	if limit == 0 {
		limit = MaxReplayBytes
	}
	if r.dropped > 0 {
		r.dropped++
		return
	}
	if r.encoder == nil {
		var index *places.Index
		if index, r.err = places.New(r.Site); r.err != nil {
			r.dropped++
			return
		}
		r.encoder = newFrameEncoder(index, f.Time)
	}
	line, err := json.Marshal(r.encoder.encode(f))
	if err != nil || r.lines.Len()+len(line) >= limit {
		r.dropped++
		return
	}
	r.lines.Write(line)
	r.lines.WriteByte('\n')
	r.frames++
}

// Dropped returns how many frames did not fit, at the end of the run. The page says so too.
func (r *Replay) Dropped() int { return r.dropped }

// replayHeader is the first line of a page's data.
type replayHeader struct {
	Title    string   `json:"title"`
	Site     api.Site `json:"site"`
	Lockstep bool     `json:"lockstep"`
	Facts    []Fact   `json:"facts"`
	Dropped  int      `json:"dropped"`
}

// WriteReplay writes the page: one file that needs no server. The same replay gives the same bytes.
func WriteReplay(w io.Writer, r *Replay) error {
	if r.err != nil {
		return fmt.Errorf("the replay of %q: %w", r.Title, r.err)
	}
	if r.frames == 0 {
		return fmt.Errorf("the replay of %q has no frames", r.Title)
	}
	var data bytes.Buffer
	text := base64.NewEncoder(base64.StdEncoding, &data)
	packed := gzip.NewWriter(text)
	header := replayHeader{r.Title, viewSite(r.encoder.places, r.RobotRadius), r.Lockstep, r.Facts, r.dropped}
	if err := json.NewEncoder(packed).Encode(header); err != nil {
		return fmt.Errorf("encoding the replay's site: %w", err)
	}
	// These write to memory, and cannot fail.
	_, _ = packed.Write(r.lines.Bytes())
	_ = packed.Close()
	_ = text.Close()
	return replayPage.write(w, r.Title, data.String())
}
