package experiment

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/model"
)

// settingKeys are what an experiment may vary, the last one fastest. The seed belongs to the run.
var settingKeys = []string{"mode", "algorithm", "without", "max_tasks", "p_iter", "pd", "p", "k"}

// addSettings adds every combination of an entry's values.
func (r *reader) addSettings(entry textfile.Value) {
	if len(r.Settings) > maxSettings {
		return
	}
	fields := entry.Fields(settingKeys...)
	grid := []model.Settings{model.Defaults()}
	for _, key := range settingKeys {
		values := fields.Get(key)
		grid = expand(grid, values, maxSettings, func(s *model.Settings, v textfile.Value) { setSetting(s, key, v) })
		needs := AlgorithmOf(key)
		if values.Given() && needs != "" && !slices.ContainsFunc(grid, func(s model.Settings) bool { return s.Algorithm == needs }) {
			values.Problemf("%s has no effect without \"algorithm: %s\"; add that", key, needs)
		}
		if len(grid) > maxSettings {
			break
		}
		grid = distinct(grid) // combinations that differ only in what their algorithm ignores are one
	}
	if r.Settings = distinct(append(r.Settings, grid...)); max(len(grid), len(r.Settings)) > maxSettings {
		entry.Problemf("the experiment has more than the limit of %d settings", maxSettings)
	}
}

// setSetting leaves s valid, so that each bad value is reported alone, on its own line.
func setSetting(s *model.Settings, key string, v textfile.Value) {
	changed := *s
	var value any
	if key == "without" && v.IsList() {
		names := []string{}
		for _, item := range v.List("a technique") {
			names = append(names, item.Text())
		}
		value = names
	} else {
		value = v.Text()
	}
	err := config.Planning().Set(&changed, key, value)
	if err == nil {
		err = changed.Validate()
	}
	if err != nil {
		v.Problemf("%v", err)
		return
	}
	*s = changed
}

func distinct(settings []model.Settings) []model.Settings {
	seen := map[string]bool{}
	return slices.DeleteFunc(settings, func(s model.Settings) bool {
		label := Label(s)
		repeated := seen[label]
		seen[label] = true
		return repeated
	})
}
