package web

import (
	"fmt"
	"html"
	"io"
)

func writeReplayPage(w io.Writer, title, data string) error {
	_, err := fmt.Fprintf(w, "<!doctype html><title>%s</title><script type=\"text/plain\" id=\"run\">%s</script>\n", html.EscapeString(title), data)
	return err
}
