package web

import (
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The columns of a robot's row in a replay. assets/recording.js has the same list.
const (
	colX        = iota // hundredths of a cell from the site's origin
	colY               // the same
	colSkip            // the length of the path that lies behind the robot
	colReleased        // the length of the path, from its start, that is released
	colState           // 0 if the robot is not in the fleet, or else its state plus 1
	colYaw             // degrees
	colLag             // tenths of a second
	colWaiting         // 0, or the number of the robot that it waits for plus 1
	colLoaded
	colPath // the number of its path plus 1
	colTask // the number of its task's id plus 1
	colKind
	colLevel
	columns
)

type robotRow [columns]int

// frameDelta is what changed since the frame before. Names, ids and paths are numbered as they appear.
type frameDelta struct {
	Time  int64    `json:"t"` // milliseconds since the first frame
	Names []string `json:"names,omitempty"`
	IDs   []string `json:"ids,omitempty"`
	// Paths and their lengths are in cells. With lanes or several kinds, they are in hundredths, as colX is.
	Paths [][]api.Cell `json:"paths,omitempty"`
	// Rows has, for each robot that changed, the gap from the last that did,
	// a mask of the columns that changed, and the difference in each.
	Rows   []int            `json:"rows,omitempty"`
	Tasks  []api.TaskStatus `json:"tasks,omitempty"`
	Counts *api.Counts      `json:"counts,omitempty"`
	Floor  *api.Floor       `json:"floor,omitempty"`
	Alerts *[]api.Alert     `json:"alerts,omitempty"`
}

// frameEncoder turns frames into deltas.
type frameEncoder struct {
	places     *places.Index
	origin     [2]float64
	start      time.Duration
	names, ids map[string]int
	rows       []robotRow
	lines      []line // each robot's newest path, whole
	paths      int
	counts     *api.Counts
	floor      *api.Floor
	alerts     *[]api.Alert
}

func newFrameEncoder(index *places.Index, start time.Duration) *frameEncoder {
	return &frameEncoder{places: index, origin: originOf(index.Site), start: start, names: map[string]int{}, ids: map[string]int{}}
}

func (e *frameEncoder) encode(f Frame) *frameDelta {
	d := &frameDelta{Time: (f.Time - e.start).Milliseconds()}
	for _, robot := range f.Robots {
		number(e.names, &d.Names, robot.Name)
	}
	rows := slices.Clone(e.rows)
	for _, name := range d.Names {
		rows, e.rows, e.lines = append(rows, e.firstRow(name)), append(e.rows, robotRow{}), append(e.lines, nil)
	}
	for i := range rows {
		rows[i][colState] = 0
	}
	for _, robot := range f.Robots {
		e.setStatus(d, &rows[e.names[robot.Name]-1], robot)
	}
	for _, plan := range f.Plans {
		if n := e.names[plan.Robot]; n > 0 {
			e.setPlan(d, &rows[n-1], &e.lines[n-1], plan)
		}
	}
	d.Rows, e.rows = differences(e.rows, rows), rows
	for _, task := range f.Tasks {
		d.Tasks = append(d.Tasks, viewTask(task, e.start))
	}
	d.Counts = ifChanged(&e.counts, viewCounts(f.Counts))
	d.Floor = ifChanged(&e.floor, viewFloor(f.Floor))
	d.Alerts = ifChanged(&e.alerts, viewAlerts(f.Alerts))
	return d
}

// firstRow has what the site says of a robot. Its plans tell its level from then on.
func (e *frameEncoder) firstRow(name string) (row robotRow) {
	robots := e.places.Site.Robots
	if i := slices.IndexFunc(robots, func(r planning.Robot) bool { return r.Name == name }); i >= 0 {
		row[colKind], row[colLevel] = e.places.Kind(name), e.places.Level(robots[i].Start)
	}
	return row
}

// scale is the number of hundredths of a cell in a metre.
func (e *frameEncoder) scale() float64 { return 100 / e.places.Site.CellSize }

func (e *frameEncoder) setStatus(d *frameDelta, row *robotRow, robot model.RobotStatus) {
	row[colX] = whole((robot.X - e.origin[0]) * e.scale())
	row[colY] = whole((robot.Y - e.origin[1]) * e.scale())
	row[colYaw] = whole(robot.Yaw * 180 / math.Pi)
	row[colState] = int(robot.State) + 1
	row[colLag] = whole(10 * robot.Lag.Seconds())
	row[colWaiting] = e.names[robot.WaitingFor]
	row[colLoaded], row[colTask] = 0, 0
	if robot.Loaded {
		row[colLoaded] = 1
	}
	if robot.Task != "" {
		row[colTask] = number(e.ids, &d.IDs, robot.Task)
	}
}

// setPlan stores a new path only if the plan is not simply the rest of the old one.
func (e *frameEncoder) setPlan(d *frameDelta, row *robotRow, known *line, plan model.Plan) {
	var path line
	if e.places.Graph == nil {
		path = cellLine(plan.Waypoints)
	} else {
		path = scaledLine(plan.Waypoints, e.origin, e.scale())
	}
	behind := len(*known) - len(path)
	if behind < 0 || !slices.Equal((*known)[behind:], path) {
		*known, behind = path, 0
		d.Paths = append(d.Paths, path.wholeCorners())
		e.paths++
		row[colPath] = e.paths
	}
	row[colSkip] = whole(known.length(behind + 1))
	row[colReleased] = whole(known.length(behind + plan.Released))
	if len(path) > 0 {
		row[colLevel] = e.places.Level(plan.Waypoints[0].At)
	}
}

// number returns a text's number, from 1, and adds the text to fresh if it had none.
func number(numbers map[string]int, fresh *[]string, text string) int {
	if numbers[text] == 0 {
		numbers[text] = len(numbers) + 1
		*fresh = append(*fresh, text)
	}
	return numbers[text]
}

func differences(before, after []robotRow) []int {
	var out []int
	last := 0
	for i := range after {
		if before[i] == after[i] {
			continue
		}
		out = append(out, i-last, 0)
		mask := len(out) - 1
		for c := range columns {
			if change := after[i][c] - before[i][c]; change != 0 {
				out[mask] |= 1 << c
				out = append(out, change)
			}
		}
		last = i
	}
	return out
}

// ifChanged remembers a value, and returns it unless it is the one remembered before.
func ifChanged[T any](last **T, value T) *T {
	if *last != nil && reflect.DeepEqual(**last, value) {
		return nil
	}
	*last = &value
	return &value
}
