package robotconfig

// AlertTopic is where robots tell the coordinator of their troubles. One topic serves the whole fleet.
const AlertTopic = "fleet/robot_alerts"

// MaxAlerts is how many alerts the coordinator shows for one robot.
const MaxAlerts = 16
