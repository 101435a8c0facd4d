package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// Kind is the type of a setting's value.
type Kind string

// The kinds, and the Go type that Get returns for each.
const (
	Bool         Kind = "bool"        // bool
	Int          Kind = "int"         // int64
	Float        Kind = "float"       // float64
	String       Kind = "string"      // string
	Strings      Kind = "strings"     // []string
	NumberOrAuto Kind = "number|auto" // float64, or the string "auto"
)

// Setting is one named value of a configuration T.
type Setting[T any] struct {
	Name        string // in snake_case; its flag has hyphens
	Kind        Kind
	Description string
	// Get returns the value, in the Go type of the Kind. Its default is its value in T's defaults.
	Get func(*T) any
	// Set takes a bool, int, int64, float64, []string or string. A whole number serves
	// for a float, and a string is parsed as it would be on the command line.
	Set func(*T, any) error
}

// Table lists the settings of a program. Its flags and its ROS parameters are both made from it.
type Table[T any] []Setting[T]

// Find returns the named setting, or an error that suggests the nearest name.
func (t Table[T]) Find(name string) (Setting[T], error) {
	if i := slices.IndexFunc(t, func(s Setting[T]) bool { return s.Name == name }); i >= 0 {
		return t[i], nil
	}
	names := make([]string, len(t))
	for i, s := range t {
		names[i] = s.Name
	}
	if near := textfile.Suggest(name, names); near != "" {
		return Setting[T]{}, fmt.Errorf("unknown setting %q; did you mean %s?", name, near)
	}
	return Setting[T]{}, fmt.Errorf("unknown setting %q; the settings are %s", name, strings.Join(names, ", "))
}

// Set gives the named setting a value, as Setting.Set does. Ranges are left to T's own validation.
func (t Table[T]) Set(target *T, name string, value any) error {
	s, err := t.Find(name)
	if err != nil {
		return err
	}
	if err := s.Set(target, value); err != nil {
		return fmt.Errorf("%s is %s; %w", name, show(value), err)
	}
	return nil
}

// AddFlags makes a flag for each setting. What target holds now is shown as the default.
func (t Table[T]) AddFlags(flags *pflag.FlagSet, target *T) {
	for _, s := range t {
		flag := flags.VarPF(flagValue[T]{s, target}, strings.ReplaceAll(s.Name, "_", "-"), "", s.Description)
		if s.Kind == Bool {
			flag.NoOptDefVal = "true"
		}
	}
}

type flagValue[T any] struct {
	setting Setting[T]
	target  *T
}

func (f flagValue[T]) Set(text string) error { return f.setting.Set(f.target, text) }
func (f flagValue[T]) Type() string          { return string(f.setting.Kind) }

func (f flagValue[T]) String() string {
	value := f.setting.Get(f.target)
	if list, ok := value.([]string); ok {
		return strings.Join(list, ",")
	}
	return fmt.Sprint(value)
}

func show(value any) string {
	if text, ok := value.(string); ok {
		return fmt.Sprintf("%q", text)
	}
	return fmt.Sprint(value)
}

// Within turns the table of a part into rows for the whole that holds it.
func Within[Whole, Part any](table Table[Part], part func(*Whole) *Part) Table[Whole] {
	rows := make(Table[Whole], len(table))
	for i, s := range table {
		rows[i] = Setting[Whole]{
			Name: s.Name, Kind: s.Kind, Description: s.Description,
			Get: func(whole *Whole) any { return s.Get(part(whole)) },
			Set: func(whole *Whole, value any) error { return s.Set(part(whole), value) },
		}
	}
	return rows
}
