package web

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"
)

//go:embed assets
var assets embed.FS

// sharedScripts draw the map and its panels, for both pages.
var sharedScripts = []string{"dom.js", "site.js", "floor.js", "grid.js", "lanes.js", "robots.js", "map.js", "panels.js"}

// page is one HTML file, with its style and scripts inside.
type page struct {
	template string
	scripts  []string
	connect  string // where its scripts may send requests, as a content security policy says it
}

var (
	replayPage    = page{"replay.html", []string{"recording.js", "replay.js"}, "'none'"}
	dashboardPage = page{"dashboard.html", []string{"api.js", "actions.js", "dashboard.js"}, "'self'"}
)

// write fills in the page. Its policy lets only the embedded script and style run, so that even
// text that slipped into the page as markup could do nothing. Data must be base64.
func (p page) write(w io.Writer, title, data string) error {
	layout, err := template.ParseFS(assets, "assets/layout.html", "assets/"+p.template)
	if err != nil {
		return err
	}
	style := concatenate("style.css")
	script := "\"use strict\";\n" + concatenate(sharedScripts...) + concatenate(p.scripts...)
	policy := fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; img-src data:; connect-src %s; base-uri 'none'; form-action 'none'",
		digest(script), digest(style), p.connect)
	return layout.Execute(w, map[string]any{
		"Title": title, "Policy": policy, "Style": template.CSS(style), "Script": template.JS(script), "Data": template.HTML(data),
	})
}

func concatenate(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // the names are this file's own
		}
		text.Write(content)
	}
	// A browser takes the digest after dropping the carriage returns that a Windows checkout adds.
	return strings.ReplaceAll(text.String(), "\r", "")
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
