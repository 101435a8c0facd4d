// Package api has the messages of the coordinator's JSON API, and a client for it.
// Times are seconds on the fleet's clock, and positions are metres in the map frame.
package api

// Limits on a request.
const (
	MaxBodyBytes   = 1 << 20
	MaxBatch       = 1000   // tasks submitted, or listed, at once
	MaxCells       = 10_000 // closed or reopened at once
	MaxListedCells = 250_000
)

// Cell is a grid point: [x, y]. On lanes it is a waypoint or a piece, as in model.Point.
type Cell = [2]int

// Cells are those of some places.
type Cells struct {
	Cells []Cell `json:"cells"`
}

// Task is an order to carry a load.
type Task struct {
	ID       string `json:"id"`
	Pickup   string `json:"pickup"`
	Delivery string `json:"delivery"`
	Priority int32  `json:"priority"`
}

// TaskStatus is all that is known of a task. A time is absent until it happens.
type TaskStatus struct {
	Task
	State     string  `json:"state"`
	Robot     string  `json:"robot,omitempty"`
	Code      string  `json:"code,omitempty"`
	Reason    string  `json:"reason,omitempty"`
	Submitted float64 `json:"submitted"`
	PickedUp  float64 `json:"picked_up,omitempty"`
	Finished  float64 `json:"finished,omitempty"`
	// Repeat, in the answer to a submission, says that the task was known already.
	Repeat bool `json:"repeat,omitempty"`
}

// TaskList is one page of the tasks that match a query.
type TaskList struct {
	Time  float64      `json:"time"`
	Total int          `json:"total"`
	Tasks []TaskStatus `json:"tasks"`
}

// State is the fleet at one moment.
type State struct {
	Time float64 `json:"time"`
	// Started is when the server did, in milliseconds since 1970. The site is the same for as long as this is.
	Started int64 `json:"started"`
	// Stalled says that the coordinator has stopped renewing this state.
	Stalled   bool   `json:"stalled"`
	Mode      string `json:"mode"`
	Algorithm string `json:"algorithm"`
	Floor
	Counts Counts  `json:"counts"`
	Recent Rates   `json:"recent"`
	Alerts []Alert `json:"alerts"`
	// Backlog names the stations where a load waits to be picked up.
	Backlog []string `json:"backlog"`
	Robots  []Robot  `json:"robots"`
}

// Robot is a robot as last seen, with its plan.
type Robot struct {
	Name       string  `json:"name"`
	X          float64 `json:"x"`
	Y          float64 `json:"y"`
	Yaw        float64 `json:"yaw"`
	State      string  `json:"state"`
	Task       string  `json:"task,omitempty"`
	WaitingFor string  `json:"waiting_for,omitempty"`
	Lag        float64 `json:"lag"`
	Loaded     bool    `json:"loaded"`
	// Confirm is "pickup" or "deliver" while the robot handles a load at a station that asks for confirmation.
	Confirm string `json:"confirm,omitempty"`
	// Path has the plan's first and last cells and those where it turns. Released counts moves along it.
	Path     []Cell `json:"path"`
	Released int    `json:"released"`
	// Line is the path in metres, on a site with lanes or several kinds. ReleasedLength is in metres along it.
	Line           [][2]float64 `json:"line,omitempty"`
	ReleasedLength float64      `json:"released_length,omitempty"`
	Kind           string       `json:"kind,omitempty"` // unless it is the default one
	Level          string       `json:"level,omitempty"`
}

// Floor is what the operator has set for the whole site.
type Floor struct {
	Paused bool   `json:"paused"`
	Closed []Cell `json:"closed"`
}

// Counts are the fleet's figures. The first three are tasks open now; the rest run from the start.
type Counts struct {
	Waiting     int     `json:"waiting"`
	Assigned    int     `json:"assigned"`
	Carrying    int     `json:"carrying"`
	Done        int     `json:"done"`
	Cancelled   int     `json:"cancelled"`
	Failed      int     `json:"failed"`
	Refused     int     `json:"refused"`
	ServiceTime float64 `json:"service_time_sum"` // over done tasks
	Delays      int     `json:"delays"`
	Blocked     int     `json:"blocked"`
	Replans     int     `json:"replans"`
	Replaced    int     `json:"replaced"`
}

// Rates describe the Window seconds up to Time.
type Rates struct {
	Time        float64 `json:"time"`
	Window      float64 `json:"window"`
	Throughput  float64 `json:"throughput"`             // tasks an hour
	ServiceTime float64 `json:"service_time,omitempty"` // the mean; absent if no task was done
}

// Alert is a condition that needs attention.
type Alert struct {
	Code    string `json:"code"`
	Severe  bool   `json:"severe"`
	Robot   string `json:"robot,omitempty"`
	Message string `json:"message"`
	Remedy  string `json:"remedy"`
}

// Site is the floor and its places. One with lanes has no width, height or rows, and its origin is the least x and y of its nodes.
type Site struct {
	Width       int        `json:"width"`
	Height      int        `json:"height"`
	CellSize    float64    `json:"cell_size"`
	Origin      [2]float64 `json:"origin"`
	RobotRadius float64    `json:"robot_radius"`
	// Rows has a character a cell, row 0 first: '#' for an obstacle, or else a
	// hexadecimal digit with bit d set if a robot may leave in direction d.
	Rows     []string  `json:"rows"`
	Stations []Station `json:"stations"`
	Parking  []Place   `json:"parking"`
	Kinds    []Kind    `json:"kinds,omitempty"`
	Levels   []string  `json:"levels,omitempty"`
	Nodes    []Node    `json:"nodes,omitempty"`
	Lanes    []Lane    `json:"lanes,omitempty"`
}

// Kind is a model of robot.
type Kind struct {
	Name        string  `json:"name"`
	RobotRadius float64 `json:"robot_radius"`
}

// Node is a place where lanes meet.
type Node struct {
	Name  string  `json:"name"`
	Cell  Cell    `json:"cell"`
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Level string  `json:"level,omitempty"`
	Lift  string  `json:"lift,omitempty"`
}

// Lane is a straight way between two nodes.
type Lane struct {
	From   string   `json:"from"`
	To     string   `json:"to"`
	OneWay bool     `json:"one_way"`
	Speed  float64  `json:"speed,omitempty"`
	Kinds  []string `json:"kinds,omitempty"`
	Door   string   `json:"door,omitempty"`
	// Cells are its pieces, which are of equal length, and the cuts between them, in turn from From.
	Cells []Cell `json:"cells"`
}

// Place is a cell with a name.
type Place struct {
	Name    string   `json:"name"`
	Cell    Cell     `json:"cell"`
	X       float64  `json:"x"`
	Y       float64  `json:"y"`
	Level   string   `json:"level,omitempty"`
	Yaw     *float64 `json:"yaw,omitempty"` // the heading that a robot turns to here
	Charger bool     `json:"charger,omitempty"`
}

// Station is a place where loads are handled.
type Station struct {
	Place
	Dwell   float64 `json:"dwell"`
	Confirm bool    `json:"confirm"`
}

// Error is the body of every answer that is not a success.
type Error struct {
	Code   string `json:"code"`
	Reason string `json:"reason"`
}

func (e *Error) Error() string { return e.Reason }
