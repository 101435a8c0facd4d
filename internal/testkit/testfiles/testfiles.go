// Package testfiles gives tests other people's data files, which are kept in shared/data beside the checkout.
package testfiles

import (
	"path/filepath"
	"runtime"
	"testing"
)

// Files returns the data files that match a pattern, such as "kiva/*.yaml". It skips the test if there is none.
func Files(tb testing.TB, pattern string) []string {
	tb.Helper()
	_, here, _, _ := runtime.Caller(0)
	pattern = filepath.Join(filepath.Dir(here), "../../../../shared/data", pattern)
	paths, err := filepath.Glob(pattern)
	if err != nil {
		tb.Fatal(err)
	}
	if len(paths) == 0 {
		tb.Skipf("no file matches %s: other people's data is kept beside the checkout", pattern)
	}
	return paths
}
