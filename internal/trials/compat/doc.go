// Package compat holds only tests. They check that what the last release wrote and defined still works.
//
// The files in testdata were written by that release, commit a38a891. It ran site.yaml with one more robot, and was
// stopped with four loads on board. facts.json is what it knew then. Never write these files again with newer code.
// scripts/apidiff makes the same check of the Go API.
package compat
