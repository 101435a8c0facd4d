package sim_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

// This test needs thesis/runs/SITE/*.yaml, and thesis/measured.csv with what the thesis's own program made of those runs.
func TestFleetModeServesFasterThanTheThesisProgram(t *testing.T) {
	rows := testkit.Must(csv.NewReader(bytes.NewReader(testkit.Must(os.ReadFile(testfiles.Files(t, "thesis/measured.csv")[0])))).ReadAll())
	for _, site := range maps.Shipped() {
		if testkit.Must(maps.Load(site, 0)).Site.Grid == nil {
			continue // the thesis has only grids
		}
		var theirs, ours []float64
		for _, row := range rows { // run, code, k, p, ...
			if strings.HasPrefix(row[0], site+"/") && slices.Equal(row[1:4], []string{"published", "0", "1"}) {
				theirs = append(theirs, testkit.Must(strconv.ParseFloat(row[slices.Index(rows[0], "service_time")], 64)))
			}
		}
		for _, path := range testfiles.Files(t, "thesis/runs/"+site+"/*.yaml") {
			ours = append(ours, testkit.Must(sim.Run(t.Context(), testkit.Must(maps.Load(path, 0)), model.Defaults())).ServiceTime)
		}
		share := stat.Mean(ours, nil) / stat.Mean(theirs, nil)
		if t.Logf("%s: %.1f steps, which is %.2f of the program's", site, stat.Mean(ours, nil), share); !(share < 0.9) {
			t.Fail()
		}
	}
}
