// Package compat holds only tests. They check that the files and message definitions of the last release still work.
// scripts/apidiff makes the same check for the Go API.
//
// That release, commit a38a891, wrote the files in testdata. It ran site.yaml with one robot added, and was stopped
// with four loads on board. facts.json holds its state at that moment. Never write these files again with newer code.
package compat
