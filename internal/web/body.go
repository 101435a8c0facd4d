package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
)

func invalid(format string, args ...any) error {
	return refusal(model.CodeInvalid, format, args...)
}

// readBody returns a request's JSON. It insists on the content type, which a form on another site cannot send.
func readBody(r *http.Request) ([]byte, error) {
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return nil, refusal(codeNotJSON, "send the body with Content-Type: application/json")
	}
	tooLarge := refusal(codeTooLarge, "the body is larger than the limit of %d MiB", api.MaxBodyBytes>>20)
	if r.ContentLength > api.MaxBodyBytes {
		return nil, tooLarge
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, api.MaxBodyBytes+1))
	switch {
	case err != nil:
		return nil, invalid("the body did not arrive whole: %v", err)
	case len(body) > api.MaxBodyBytes:
		return nil, tooLarge
	case !utf8.Valid(body): // decoding would make different ids the same
		return nil, invalid("the body is not UTF-8")
	}
	return bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff"))), nil
}

// decode refuses unknown fields: with "robot" misspelt, a request to resume one robot would resume the fleet.
func decode(body []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return invalid("%s cannot be a JSON %s", cmp.Or(mismatch.Field, "the body"), mismatch.Value)
	}
	switch {
	case errors.Is(err, io.EOF):
		return invalid("the body is empty; send a JSON object")
	case err != nil:
		return invalid("cannot read the body: %.200s", strings.TrimPrefix(err.Error(), "json: "))
	case decoder.InputOffset() < int64(len(body)):
		return invalid("the body goes on after its JSON value")
	}
	return nil
}
