package model

// Node is a place where lanes meet, in metres in the map frame.
type Node struct {
	Name string
	X, Y float64
	// Level names the storey. Lanes stay on one level.
	Level string
	// Lift names the lift in whose cabin the node lies, if any.
	Lift string
}

// Lane is a straight way between two nodes.
type Lane struct {
	From, To string
	OneWay   bool
	Speed    float64  // the limit in m/s, or 0 for none
	Kinds    []string // of the robots that may use it; all may if it is empty
	Door     string   // the door that it passes through, if any
}

// DefaultKind names the kind of a robot that is given none.
const DefaultKind = "default"

// Kind is a model of robot. A speed, turn rate or acceleration of 0 means that of the default kind, or else of the Settings.
type Kind struct {
	Name                          string
	RobotRadius, Tolerance        float64
	Speed, TurnRate, Acceleration float64
}
