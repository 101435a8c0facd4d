// Package unit reads numbers that may carry a unit, such as "30cm" or "90 deg", in files, flags and parameters.
package unit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Quantity is something that is measured. A number without a unit is in its SI unit, and so is every result.
type Quantity struct {
	want  string
	units map[string]ratio
}

// ratio is a unit's size in the SI unit. As a fraction it makes 35cm exactly the number that 0.35 is.
type ratio struct{ times, over float64 }

// The quantities.
var (
	Length = &Quantity{"a number of metres, or a length such as 0.3m or 30cm", spellings{
		"m metre metres meter meters": {1, 1}, "cm": {1, 100}, "mm": {1, 1000}, "in inch inches": {254, 10_000}, "ft foot feet": {3048, 10_000},
	}.units()}
	Time = &Quantity{"a number of seconds, or a time such as 2s, 500ms or 1.5min", spellings{
		"s sec secs second seconds": {1, 1}, "ms": {1, 1000}, "min mins minute minutes": {60, 1}, "h hour hours": {3600, 1},
	}.units()}
	Angle = &Quantity{"a number of radians, or an angle such as 90deg", spellings{
		"rad radian radians": {1, 1}, "deg degree degrees ° º": {math.Pi, 180},
	}.units()}
	Speed = &Quantity{"a number of metres a second, or a speed such as 0.5m/s or 3km/h", spellings{
		"m/s m/sec mps": {1, 1}, "cm/s": {1, 100}, "mm/s": {1, 1000}, "m/min": {1, 60}, "km/h kph": {10, 36},
	}.units()}
	TurnRate = &Quantity{"a number of radians a second, or a turn rate such as 90deg/s", spellings{
		"rad/s": {1, 1}, "deg/s °/s º/s": {math.Pi, 180},
	}.units()}
	Acceleration = &Quantity{"a number of metres a second squared, or an acceleration such as 0.5m/s2", spellings{
		"m/s2 m/s^2 m/s² m/s/s": {1, 1}, "cm/s2 cm/s^2 cm/s²": {1, 100}, "mm/s2 mm/s^2 mm/s²": {1, 1000},
	}.units()}
	Frequency = &Quantity{"a number of times a second, or a rate such as 20Hz", spellings{"hz /s": {1, 1}}.units()}
)

// Of returns the quantity that a unit measures, or nil.
func Of(unit string) *Quantity {
	for _, q := range []*Quantity{Length, Time, Angle, Speed, TurnRate, Acceleration, Frequency} {
		if _, known := q.units[strings.ToLower(unit)]; known && unit != "" {
			return q
		}
	}
	return nil
}

// spellings gives each unit's names, with spaces between them.
type spellings map[string]ratio

func (s spellings) units() map[string]ratio {
	units := map[string]ratio{"": {1, 1}}
	for names, size := range s {
		for name := range strings.FieldsSeq(names) {
			units[name] = size
		}
	}
	return units
}

// Want says how to write the quantity, to follow "it must be".
func (q *Quantity) Want() string { return q.want }

// Split returns the number that a text starts with, and the unit after it in lower case, which may be empty.
func Split(text string) (number, unit string) {
	text = strings.ToLower(strings.TrimSpace(text))
	unit = strings.TrimLeft(text, "0123456789+-._e") // no unit starts with an e
	return text[:len(text)-len(unit)], strings.TrimSpace(unit)
}

// Parse reads a finite number with one of the quantity's units, in any letter case, or with none.
// The error says what the text must be, and does not repeat it.
func (q *Quantity) Parse(text string) (float64, error) {
	number, unit := Split(text)
	x, err := strconv.ParseFloat(number, 64)
	size, known := q.units[unit]
	if err == nil && known {
		if x = x * size.times / size.over; !math.IsInf(x, 0) {
			return x, nil
		}
	}
	if strings.HasPrefix(unit, ",") {
		return 0, fmt.Errorf("it must be %s, with a point for decimals and no commas", q.want)
	}
	return 0, fmt.Errorf("it must be %s", q.want)
}

// Flag is a pflag.Value for a quantity.
type Flag struct {
	quantity *Quantity
	value    *float64
}

// Flag sets *p to its default, and returns a flag that writes to it:
//
//	flags.Var(unit.Length.Flag(&radius, 0.3), "robot-radius", "the robot's radius in `metres`")
func (q *Quantity) Flag(p *float64, byDefault float64) *Flag {
	*p = byDefault
	return &Flag{q, p}
}

// Set reads the flag's argument.
func (f *Flag) Set(text string) error {
	x, err := f.quantity.Parse(text)
	if err == nil {
		*f.value = x
	}
	return err
}

func (f *Flag) String() string { return strconv.FormatFloat(*f.value, 'g', -1, 64) }

// Type is that of a plain number's flag, so that FlagSet.GetFloat64 reads it.
func (f *Flag) Type() string { return "float64" }
