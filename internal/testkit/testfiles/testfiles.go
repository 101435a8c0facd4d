// Package testfiles gives tests other people's data files, which are not part of the project.
// They are read from the folder that TOKENFLEET_DATA names, or else from shared/data beside the checkout.
package testfiles

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Files returns the data files that match a pattern, such as "kiva/*.yaml". It skips the test if there is none.
func Files(tb testing.TB, pattern string) []string {
	tb.Helper()
	_, here, _, _ := runtime.Caller(0)
	folder := cmp.Or(os.Getenv("TOKENFLEET_DATA"), filepath.Join(filepath.Dir(here), "../../../../shared/data"))
	paths, err := filepath.Glob(filepath.Join(folder, pattern))
	if err != nil {
		tb.Fatal(err)
	}
	if len(paths) == 0 {
		tb.Skipf("no file in %s matches %s; set TOKENFLEET_DATA to a folder that has such files", folder, pattern)
	}
	return paths
}
