// Package faults holds only tests: the real nodes, over real ROS, through stopped and killed processes and a failing network.
package faults
