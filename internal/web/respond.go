package web

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
)

// Codes that the server adds to the fleet's.
const (
	codeForeignHost   model.Code = "foreign_host"
	codeForeignOrigin model.Code = "foreign_origin"
	codeNotFound      model.Code = "not_found"
	codeWrongMethod   model.Code = "wrong_method"
	codeNotJSON       model.Code = "not_json"
	codeTooLarge      model.Code = "too_large"
	codeUnavailable   model.Code = "unavailable"
	codeNoAnswer      model.Code = "no_answer"
)

// httpStatuses has the status of each code, except those that are a conflict with the fleet's state.
var httpStatuses = map[model.Code]int{
	model.CodeInvalid:         http.StatusBadRequest,
	api.CodeUnauthorized:      http.StatusUnauthorized,
	codeForeignHost:           http.StatusForbidden,
	codeForeignOrigin:         http.StatusForbidden,
	codeNotFound:              http.StatusNotFound,
	model.CodeUnknownTask:     http.StatusNotFound,
	model.CodeUnknownRobot:    http.StatusNotFound,
	codeWrongMethod:           http.StatusMethodNotAllowed,
	codeTooLarge:              http.StatusRequestEntityTooLarge,
	codeNotJSON:               http.StatusUnsupportedMediaType,
	model.CodeUnknownStation:  http.StatusUnprocessableEntity,
	model.CodeUnreachable:     http.StatusUnprocessableEntity,
	model.CodeQueueFull:       http.StatusTooManyRequests,
	codeUnavailable:           http.StatusServiceUnavailable,
	service.CodeJournalFailed: http.StatusServiceUnavailable,
	codeNoAnswer:              http.StatusGatewayTimeout,
	service.CodeDiskFull:      http.StatusInsufficientStorage,
}

func httpStatus(code model.Code) int { return cmp.Or(httpStatuses[code], http.StatusConflict) }

func refusal(code model.Code, format string, args ...any) error {
	return &model.Refusal{Code: code, Reason: fmt.Sprintf(format, args...)}
}

// reply is a JSON answer with a status other than 200.
type reply struct {
	status int
	body   any
}

func respond(w http.ResponseWriter, r *http.Request, answer any, err error) {
	if err != nil {
		answer = explain(err)
	}
	switch answer := answer.(type) {
	case http.Handler:
		answer.ServeHTTP(w, r)
	case reply:
		switch answer.status {
		case http.StatusUnauthorized:
			w.Header().Set("WWW-Authenticate", `Bearer realm="tokenfleet"`)
		case http.StatusTooManyRequests, http.StatusServiceUnavailable:
			w.Header().Set("Retry-After", "1")
		}
		jsonDocument(answer.body).send(w, r, answer.status)
	default:
		jsonDocument(answer).ServeHTTP(w, r)
	}
}

func explain(err error) reply {
	code, reason := codeUnavailable, err.Error()
	if refused, ok := errors.AsType[*model.Refusal](err); ok {
		code = refused.Code
	} else if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		code, reason = codeNoAnswer, "the coordinator did not answer in time; the request may still take effect, and is safe to repeat"
	}
	return reply{httpStatus(code), api.Error{Code: string(code), Reason: reason}}
}

// document is a finished answer that any number of clients may share. It is compressed at most once.
type document struct {
	contentType string
	plain       []byte
	packed      func() []byte
}

// packers are reused because each holds about a megabyte.
var packers = sync.Pool{New: func() any {
	w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
	return w
}}

func newDocument(contentType string, content []byte) document {
	return document{contentType, content, sync.OnceValue(func() []byte {
		var packed bytes.Buffer
		w := packers.Get().(*gzip.Writer)
		defer packers.Put(w)
		w.Reset(&packed)
		_, _ = w.Write(content) // to memory
		_ = w.Close()
		return packed.Bytes()
	})}
}

func jsonDocument(value any) document {
	content, err := json.Marshal(value)
	if err != nil {
		panic(err) // the API's types are plain data, and their numbers have been through finite
	}
	return newDocument("application/json", append(content, '\n'))
}

func (d document) ServeHTTP(w http.ResponseWriter, r *http.Request) { d.send(w, r, http.StatusOK) }

func (d document) send(w http.ResponseWriter, r *http.Request, status int) {
	const worthPacking = 8 << 10
	content := d.plain
	if len(content) > worthPacking && strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		content = d.packed()
		w.Header().Set("Content-Encoding", "gzip")
	}
	w.Header().Set("Content-Type", d.contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	w.WriteHeader(status)
	_, _ = w.Write(content) // a client that has gone cannot be told
}
