package jobs

import (
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// demand counts, for each station, the tasks that need it.
type demand struct {
	wanted  []int32                 // stops still to be made here by robots that have a task
	claimed []int32                 // those of them that end a task
	dormant map[planning.Cell]int32 // those of the claims whose robot is out of service or cut off
	awaited []int32                 // open tasks that deliver here
	prompt  []bool                  // the last confirmation here came at once
}

func newDemand(cells int) demand {
	return demand{
		wanted: make([]int32, cells), claimed: make([]int32, cells), dormant: map[planning.Cell]int32{},
		awaited: make([]int32, cells), prompt: make([]bool, cells),
	}
}

// want counts a task's remaining stops as wanted (1), or no longer (-1).
func (d *demand) want(t *Task, change int32) {
	d.wanted[t.Goal()] += change
	d.claimed[t.Goal()] += change
	if t.State() == model.Assigned {
		d.wanted[t.pickup] += change
	}
}

// SetDormant names the tasks whose robots cannot work on them for now.
func (d *demand) SetDormant(tasks []*Task) {
	clear(d.dormant)
	for _, t := range tasks {
		d.dormant[t.Goal()]++
	}
}

// Wanted returns how many stops robots that are at work have still to make at a station.
func (d *demand) Wanted(station planning.Cell) int32 { return d.wanted[station] - d.dormant[station] }

// Claimed reports whether a robot that is at work has a task which ends at a station.
func (d *demand) Claimed(station planning.Cell) bool {
	return d.claimed[station] > 0 && d.claimed[station] > d.dormant[station]
}

// Awaited reports whether any open task delivers to a station.
func (d *demand) Awaited(station planning.Cell) bool { return d.awaited[station] > 0 }

// Prompt reports whether a station's last confirmation came at once.
func (d *demand) Prompt(station planning.Cell) bool { return d.prompt[station] }

// WantedByOthers reports whether another robot has a stop to make in a cell.
func (r *Robot) WantedByOthers(cell planning.Cell) bool {
	wanted := r.jobs.wanted[cell]
	if t := r.task; t != nil && wanted > 0 {
		if t.Goal() == cell {
			wanted--
		}
		if t.State() == model.Assigned && t.pickup == cell {
			wanted--
		}
	}
	return wanted > 0
}
