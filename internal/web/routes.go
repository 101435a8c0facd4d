package web

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// endpoint answers a request with a document, a reply, an http.Handler, or any value to send as JSON.
type endpoint func(*http.Request) (any, error)

// methods are the endpoints of one path.
type methods map[string]endpoint

func (s *Server) endpoints() map[string]methods {
	const get, post = http.MethodGet, http.MethodPost
	always := func(answer any) endpoint { return func(*http.Request) (any, error) { return answer, nil } }
	return map[string]methods{
		"/{$}":                  {get: always(s.page)},
		"/metrics":              {get: always(metricsHandler(s.remote))},
		"/api/v1/site":          {get: always(s.site)},
		"/api/v1/cells":         {get: s.getCells},
		"/api/v1/state":         {get: s.getState},
		"/api/v1/history":       {get: func(*http.Request) (any, error) { return s.history.trend(), nil }},
		"/api/v1/tasks":         {get: s.listTasks, post: s.submit},
		"/api/v1/tasks/{id...}": {get: s.getTask},
		"/api/v1/cancel_task":   {post: operator[cancelTask](s)},
		"/api/v1/unload_task":   {post: operator[unloadTask](s)},
		"/api/v1/confirm":       {post: operator[confirm](s)},
		"/api/v1/set_paused":    {post: operator[setPaused](s)},
		"/api/v1/add_robot":     {post: operator[addRobot](s)},
		"/api/v1/remove_robot":  {post: operator[removeRobot](s)},
		"/api/v1/clear_robot":   {post: operator[clearRobot](s)},
		"/api/v1/set_closed":    {post: operator[setClosed](s)},
	}
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for path, methods := range s.endpoints() {
		mux.Handle(path, methods)
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		respond(w, r, nil, refusal(codeNotFound, "there is nothing at %s; the API is under /api/v1/", textfile.Quote(r.URL.Path)))
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Content-Security-Policy", "frame-ancestors 'none'") // the page carries the rest
		err := s.guard.admit(r)
		if err == nil && r.URL.Path != "/" { // the page holds no data, and asks for the token
			err = s.guard.authorize(r)
		}
		if err != nil {
			respond(w, r, nil, err)
			return
		}
		mux.ServeHTTP(w, r)
	})
}

func (m methods) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	serve := m[r.Method]
	if r.Method == http.MethodHead {
		serve = m[http.MethodGet]
	}
	if serve == nil {
		allowed := strings.Join(slices.Sorted(maps.Keys(m)), ", ")
		w.Header().Set("Allow", allowed)
		respond(w, r, nil, refusal(codeWrongMethod, "%s takes %s", textfile.Quote(r.URL.Path), allowed))
		return
	}
	answer, err := serve(r)
	respond(w, r, answer, err)
}
