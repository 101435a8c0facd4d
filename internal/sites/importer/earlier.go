package importer

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"regexp"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Comments that import leaves at the end of a site file, for the next import.
const (
	keepoutNote = "# Imported with --keepout "
	sealNote    = "# Import tells by this number whether the file has been edited: "
)

var keepoutLine = regexp.MustCompile(`(?m)^` + keepoutNote + `(.*)$`)

// sections are the lists of places in a site file, in the order of placesOf.
var sections = [3]string{"stations", "parking", "robots"}

// earlier is the site file that an import will replace. Its methods take nil for no file.
type earlier struct {
	path    string
	data    []byte
	edited  bool
	keepout string // as its note gives it
	// Scenario has its places, each on a node at its exact position, even if the file is a grid. It is nil if none is to be kept.
	*maps.Scenario
	// grid is the file as it is, if it has a grid.
	grid *planning.Site
	// entries has, for each section, what the file says of each name beyond what a Scenario holds.
	entries [3]map[string]entry
	// losses are what the new site cannot keep.
	losses []string
}

type entry struct {
	above, beside string // comments
	metres        string // the position, if it was given in metres
}

func seal(text []byte) string {
	return fmt.Sprintf("\n%s%08x\n", sealNote, crc32.ChecksumIEEE(text))
}

// readEarlier reads the site at o.Earlier, if there is one. The robot's size comes from there unless it is given.
func (r *Result) readEarlier(source string, o *Options) error {
	if !isRegular(o.Earlier) {
		return nil
	}
	data, err := textfile.ReadBytes(o.Earlier, textfile.MaxYAMLBytes)
	if err != nil || !bytes.Contains(bytes.ToLower(bytes.ReplaceAll(data, []byte{0}, nil)), []byte("tokenfleet_site")) {
		return nil //nolint:nilerr // it is no site, so Save asks for --force
	}
	e := &earlier{path: o.Earlier, data: data}
	r.earlier = e
	if err := e.parse(); err != nil {
		if !o.Force {
			return fmt.Errorf("%w\nimport keeps the stations, parking and robots of %s, but cannot read them; "+
				"correct the file, or add --force to replace it", err, e.path)
		}
		e.Scenario, e.edited = nil, true
		r.warnf("nothing of %s is kept, since it cannot be read", e.path)
		return nil
	}
	sameMap := e.Source == "" || sameFile(e.SourcePath(), source)
	if sameMap && o.RobotRadius == 0 {
		if o.RobotRadius = e.RobotRadius; !o.ToleranceGiven && e.RobotRadius > 0 {
			o.Tolerance = e.Tolerance
		}
	}
	if e.edited && !o.ToleranceGiven && e.RobotRadius > 0 && e.Tolerance != o.Tolerance {
		o.Tolerance = e.Tolerance
		r.warnf("the tolerance stays %v m, as in %s; --tolerance changes it", e.Tolerance, e.path)
	}
	if !e.edited && (!sameMap || o.Robots+o.Stations > 0) { // its places were only proposed
		e.Scenario = nil
	}
	if e.keepout != "" && o.Keepout == "" && (sameMap || e.edited) {
		e.lose("its keepout zones, unless you give --keepout again (it was %s)", e.keepout)
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// parse reads the file. A place may be on an obstacle of its grid, share a cell, or be far from its lanes:
// that may be the very reason for importing again. So each position gets a node of its own before the site is read.
func (e *earlier) parse() error {
	text, err := textfile.Decode(e.path, e.data)
	if err != nil {
		return err
	}
	body, _, sealed := bytes.Cut(text, []byte("\n"+sealNote))
	e.edited = !sealed || string(text[len(body):]) != seal(body)
	if note := keepoutLine.FindSubmatch(text); note != nil {
		e.keepout = string(note[1])
	}
	doc, err := textfile.ParseYAML(e.path, text)
	if err != nil {
		return err
	}
	asItIs, problems := maps.Check(e.path, 0)
	if asItIs != nil && asItIs.Site.Grid != nil {
		e.grid = asItIs.Site
	}
	var top map[string]any
	if top, _ = plain(doc.Node).(map[string]any); top != nil && (e.grid != nil || top["grid"] == nil) {
		e.giveNodes(top)
		e.noteComments(doc.Node, top)
		if text, err = yaml.Marshal(top); err == nil {
			e.Scenario, err = maps.Parse(e.path, text, 0)
		}
	}
	if e.Scenario == nil {
		return cmp.Or(textfile.Join(problems), err, errors.New(e.path+": this is not a site file"))
	}
	return nil
}

// plain turns YAML into maps with lower-case keys, lists, and nodes for single values, which so stay as they were written.
func plain(n *yaml.Node) any {
	switch n.Kind {
	case yaml.DocumentNode:
		return plain(n.Content[0])
	case yaml.AliasNode:
		return plain(n.Alias)
	case yaml.SequenceNode:
		list := make([]any, len(n.Content))
		for i, item := range n.Content {
			list[i] = plain(item)
		}
		return list
	case yaml.MappingNode:
		var pairs map[string]yaml.Node
		if n.Decode(&pairs) != nil { // it follows merges, and refuses a repeated key
			return "?"
		}
		fields := map[string]any{}
		for key, value := range pairs {
			fields[strings.ToLower(strings.TrimSpace(key))] = plain(&value)
		}
		return fields
	}
	if n.ShortTag() == "!!null" {
		return nil
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Style: n.Style, Value: n.Value}
}

func textOf(value any) string {
	if n, ok := value.(*yaml.Node); ok {
		return strings.TrimSpace(n.Value)
	}
	text, _ := value.(string)
	return text
}

// giveNodes turns a site into one with lanes, in which every place is given by the name of a node.
func (e *earlier) giveNodes(top map[string]any) {
	nodes, _ := top["nodes"].([]any)
	var level any
	names := map[planning.Point]any{}
	for _, item := range nodes {
		node, _ := item.(map[string]any)
		if at, ok := metres(node["x"], node["y"]); ok {
			names[lanegraph.PointAt(0, at.X, at.Y)], level = node["name"], node["level"]
		}
	}
	nodeAt := func(at plane.Pose) any {
		p := lanegraph.PointAt(0, at.X, at.Y)
		if names[p] == nil {
			names[p] = fmt.Sprintf("%v,%v", at.X, at.Y)
			nodes = append(nodes, map[string]any{"name": names[p], "x": at.X, "y": at.Y, "level": level})
		}
		return names[p]
	}
	for i, section := range sections {
		e.entries[i] = map[string]entry{}
		items, _ := top[section].([]any)
		for _, item := range items {
			place, _ := item.(map[string]any)
			at, inMetres, ok := e.position(place["at"])
			if !ok {
				continue
			}
			if place["name"] == nil && e.grid != nil {
				place["name"] = maps.CellName(e.grid.Locate(at.X, at.Y))
			}
			if inMetres {
				e.entries[i][textOf(place["name"])] = entry{metres: fmt.Sprintf("[%sm, %sm]", decimal(at.X), decimal(at.Y))}
			}
			place["at"] = nodeAt(at)
		}
	}
	if len(nodes) == 0 {
		nodeAt(plane.Pose{})
	}
	for _, key := range []string{"grid", "cell_size", "origin", "one_way", "blocked_moves"} {
		delete(top, key)
	}
	if top["nodes"] = nodes; textOf(top["tokenfleet_site"]) == "1" {
		top["tokenfleet_site"] = 2
	}
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func metres(x, y any) (at plane.Pose, ok bool) {
	var xErr, yErr error
	at.X, xErr = unit.Length.Parse(textOf(x))
	at.Y, yErr = unit.Length.Parse(textOf(y))
	return at, xErr == nil && yErr == nil
}

// position reads a place that is given as a position, or as a cell of the grid.
func (e *earlier) position(value any) (at plane.Pose, inMetres, ok bool) {
	pair, _ := value.([]any)
	if fields, isMap := value.(map[string]any); isMap && len(fields) == 2 {
		pair = []any{fields["x"], fields["y"]}
	}
	if len(pair) != 2 {
		return at, false, false
	}
	at, ok = metres(pair[0], pair[1])
	_, xUnit := unit.Split(textOf(pair[0]))
	_, yUnit := unit.Split(textOf(pair[1]))
	if e.grid == nil || xUnit != "" && yUnit != "" {
		return at, true, ok
	}
	cell := planning.Point{X: int(at.X), Y: int(at.Y)}
	ok = ok && xUnit == yUnit && float64(cell.X) == at.X && float64(cell.Y) == at.Y
	x, y := e.grid.Centre(cell)
	at.X, at.Y = lanegraph.Metres(lanegraph.PointAt(0, x, y))
	return at, false, ok
}

// noteComments records the comments above and beside each place.
func (e *earlier) noteComments(root *yaml.Node, top map[string]any) {
	if root.Kind == yaml.DocumentNode {
		root = root.Content[0]
	}
	for k := 0; k+1 < len(root.Content); k += 2 {
		for i, section := range sections {
			items, _ := top[section].([]any)
			if list := root.Content[k+1]; strings.EqualFold(root.Content[k].Value, section) && len(list.Content) == len(items) {
				for j, item := range list.Content {
					place, _ := items[j].(map[string]any)
					noted := e.entries[i][textOf(place["name"])]
					noted.above, noted.beside = item.HeadComment, item.LineComment
					e.entries[i][textOf(place["name"])] = noted
				}
			}
		}
	}
}

var cellOfPlace = regexp.MustCompile(`at: \[-?\d+, -?\d+\]([^"]*)$`)

// annotate puts the places' comments back into the text of a site, and on a grid their positions in metres.
// It relies on Marshal writing one place to a line.
func (e *earlier) annotate(text []byte, site *planning.Site) []byte {
	lines, names := strings.Split(string(text), "\n"), placeNames(site)
	for start, line := range lines {
		for i, section := range sections {
			if line != section+":" {
				continue
			}
			for j, name := range names[i] {
				noted, line := e.entries[i][name], &lines[start+1+j]
				if noted.metres != "" {
					*line = cellOfPlace.ReplaceAllString(*line, "at: "+noted.metres+"$1")
				}
				if noted.beside != "" {
					*line += "  " + noted.beside
				}
				if above := strings.TrimSpace(noted.above); above != "" {
					*line = "  " + strings.ReplaceAll(above, "\n", "\n  ") + "\n" + *line
				}
			}
		}
	}
	return []byte(strings.Join(lines, "\n"))
}

// isRegular tells a file from a pipe or a device.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
