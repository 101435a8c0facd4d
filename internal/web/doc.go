// Package web shows a fleet in a browser. It writes the self-contained page
// that replays a run, and serves the live dashboard with its JSON API and
// Prometheus metrics. Both pages draw with the same script, from files embedded
// in the program, and load nothing from anywhere else.
package web
