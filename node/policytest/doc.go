// Package policytest holds the SROS2 policy in docs/deployment.md against what the real nodes publish and read.
package policytest
