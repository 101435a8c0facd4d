package experiment

import (
	"fmt"
	"strings"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// AlgorithmOf returns the one algorithm that heeds a setting or its flag, or "" if all do.
func AlgorithmOf(setting string) model.Algorithm {
	switch setting {
	case "k":
		return model.KTP
	case "p", "pd", "p_iter", "p-iter":
		return model.PTP
	}
	return ""
}

// Label names a setting by what matters in it, as in "classic k-tp k=2".
func Label(s model.Settings) string {
	return label(s, "k", "p", "pd", "p_iter", "without", "max_tasks")
}

func label(s model.Settings, names ...string) string {
	defaults := model.Defaults()
	defaults.Algorithm = s.Algorithm
	words := []string{string(s.Mode), string(s.Algorithm)}
	for _, name := range names {
		value := settingText(s, name)
		always := name == "k" || name == "p" || name == "pd"
		if value != "" && (always || value != settingText(defaults, name)) {
			words = append(words, name+"="+value)
		}
	}
	return strings.Join(words, " ")
}

// settingText returns a setting's value as its flag takes it, or "" if the algorithm ignores it.
func settingText(s model.Settings, name string) string {
	row, err := config.Planning().Find(name)
	if needs := AlgorithmOf(name); err != nil || needs != "" && needs != s.Algorithm {
		return ""
	}
	if list, ok := row.Get(&s).([]string); ok {
		return strings.Join(list, ",")
	}
	return fmt.Sprint(row.Get(&s))
}

// Warnings lists what a user should know before trusting runs on a scenario.
func Warnings(s *maps.Scenario) []string {
	var warnings []string
	for _, problem := range s.Warnings {
		warnings = append(warnings, problem.Error())
	}
	if flaws := s.Flaws(); len(flaws) > 0 {
		warning := "the site is not well-formed, so tasks may never finish: " + flaws[0].Error()
		if len(flaws) > 1 {
			warning += fmt.Sprintf(" (and %d more, which tokenfleet check lists)", len(flaws)-1)
		}
		warnings = append(warnings, warning)
	}
	return warnings
}
