package config

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
)

// BoolSetting describes a field that is true or false.
func BoolSetting[T any](name, description string, field func(*T) *bool) Setting[T] {
	return newSetting(name, Bool, description, field, toBool, func(v bool) any { return v })
}

// IntSetting describes a field that holds a whole number.
func IntSetting[T any, N int | int64](name, description string, field func(*T) *N) Setting[T] {
	return newSetting(name, Int, description, field, toInt[N], func(v N) any { return int64(v) })
}

// FloatSetting describes a field that holds a finite number.
func FloatSetting[T any](name, description string, field func(*T) *float64) Setting[T] {
	return newSetting(name, Float, description, field, toFloat, func(v float64) any { return v })
}

// MeasureSetting describes a field that holds a number in an SI unit: m, s, rad, m/s, rad/s, m/s^2 or Hz.
// Users may give it with a unit, such as 30cm. It panics if it does not know siUnit.
func MeasureSetting[T any](name, siUnit, description string, field func(*T) *float64) Setting[T] {
	quantity := unit.Of(siUnit)
	if quantity == nil {
		panic(fmt.Sprintf("the setting %s has the unknown unit %q", name, siUnit))
	}
	parse := func(value any) (float64, error) { return quantity.Parse(scalar(value)) }
	return newSetting(name, Float, description, field, parse, func(v float64) any { return v })
}

// SecondsSetting describes a duration that users give in seconds, or with a unit such as 500ms.
func SecondsSetting[T any](name, description string, field func(*T) *time.Duration) Setting[T] {
	return newSetting(name, Float, description, field, toDuration, func(v time.Duration) any { return v.Seconds() })
}

// StringSetting describes a field that holds text. With choices it must be one of them, in any letter case.
func StringSetting[T any, S ~string](name, description string, field func(*T) *S, choices ...S) Setting[T] {
	parse := func(value any) (S, error) {
		text, ok := value.(string)
		switch {
		case len(choices) > 0:
			return choose(text, choices)
		case !ok:
			return "", errors.New("it must be text; put it in quotes")
		}
		return S(text), nil
	}
	return newSetting(name, String, description, field, parse, func(v S) any { return string(v) })
}

// StringsSetting describes a list of texts, which the command line separates with commas.
func StringsSetting[T any](name, description string, field func(*T) *[]string) Setting[T] {
	return newSetting(name, Strings, description, field, toStrings, func(v []string) any { return slices.Clone(v) })
}

func newSetting[T, V any](
	name string, kind Kind, description string, field func(*T) *V, parse func(any) (V, error), export func(V) any,
) Setting[T] {
	return Setting[T]{
		Name: name, Kind: kind, Description: description,
		Get: func(target *T) any { return export(*field(target)) },
		Set: func(target *T, value any) error {
			parsed, err := parse(value)
			if err == nil {
				*field(target) = parsed
			}
			return err
		},
	}
}

func choose[S ~string](text string, choices []S) (S, error) {
	names := make([]string, len(choices))
	for i, choice := range choices {
		if strings.EqualFold(strings.TrimSpace(text), string(choice)) {
			return choice, nil
		}
		names[i] = string(choice)
	}
	return "", fmt.Errorf("it must be one of %s", strings.Join(names, ", "))
}

// scalar writes a typed value as it would be typed, so that one parser serves both.
func scalar(value any) string {
	if number, ok := value.(float64); ok {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return strings.ToLower(strings.TrimSpace(fmt.Sprint(value)))
}

func toBool(value any) (bool, error) {
	truth, err := strconv.ParseBool(scalar(value))
	if err != nil {
		return false, errors.New("it must be true or false")
	}
	return truth, nil
}

func toInt[N int | int64](value any) (N, error) {
	number, err := strconv.ParseInt(scalar(value), 10, 64)
	if err != nil || int64(N(number)) != number {
		return 0, errors.New("it must be a whole number")
	}
	return N(number), nil
}

func toFloat(value any) (float64, error) {
	number, err := strconv.ParseFloat(scalar(value), 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return 0, errors.New("it must be a number, such as 0.5")
	}
	return number, nil
}

func toDuration(value any) (time.Duration, error) {
	seconds, err := unit.Time.Parse(scalar(value))
	if err != nil {
		return 0, err
	}
	if math.Abs(seconds) > 1e9 {
		return 0, errors.New("it must be a number of seconds, at most 1e9")
	}
	return time.Duration(math.Round(seconds * float64(time.Second))), nil
}

func toStrings(value any) ([]string, error) {
	switch v := value.(type) {
	case []string:
		return slices.Clone(v), nil
	case string:
		list := []string{}
		for item := range strings.SplitSeq(v, ",") {
			if item = strings.TrimSpace(item); item != "" {
				list = append(list, item)
			}
		}
		return list, nil
	}
	return nil, errors.New("it must be a list of names")
}
