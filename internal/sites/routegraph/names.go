package routegraph

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// longestName leaves room for a suffix within the 128 bytes that a site allows.
const longestName = 116

// cleanName makes a text fit to be a name in a site: short, and on one line.
func cleanName(text string) string {
	text = strings.ToValidUTF8(text[:min(len(text), longestName)], "")
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text))
}

var notInTopic = regexp.MustCompile(`[^A-Za-z0-9]+`)

// robotName makes a name fit to be a part of a ROS topic.
func robotName(text string) string {
	name := strings.Trim(notInTopic.ReplaceAllString(cleanName(text), "_"), "_")
	if name == "" || name[0] <= '9' {
		name = strings.TrimSuffix(cleanName("robot_"+name), "_")
	}
	return name
}

// names gives out names that differ from each other. It holds the last number that was tried after each.
type names map[string]int

// claim returns the name, or if that is taken the name with a number.
func (n names) claim(name string) string {
	name = cmp.Or(name, "unnamed")
	free := name
	for n[free] > 0 {
		n[name]++
		free = name + "_" + strconv.Itoa(n[name])
	}
	n[free] = 1
	return free
}

// numbered returns the first free name of the form prefix1, prefix2 and so on.
func (n names) numbered(prefix string) string {
	counter := "\n" + prefix // no name has a line break
	for {
		n[counter]++
		if name := prefix + strconv.Itoa(n[counter]); n[name] == 0 {
			return n.claim(name)
		}
	}
}
