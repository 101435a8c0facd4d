// Package testkit has what the tests of many packages need. Its folders have sites and files.
package testkit

// Must returns a value, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
