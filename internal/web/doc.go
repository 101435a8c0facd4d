// Package web shows a fleet in a browser. It serves the live dashboard, the JSON API and the Prometheus metrics.
// It also writes the replay page, a single HTML file that plays back a run.
//
// Both pages draw with the same script. Their files are embedded in the program, and they load nothing from other servers.
package web
