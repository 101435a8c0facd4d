package api

import (
	"fmt"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// CodeUnauthorized refuses a request whose token is missing or wrong.
const CodeUnauthorized = "unauthorized"

// ReadToken returns the token in a file. Its errors never show the file's text.
func ReadToken(path string) (string, error) {
	const shortest, largestFile = 16, 4096
	text, err := textfile.Read(path, largestFile)
	if err != nil {
		return "", err
	}
	token := strings.TrimSpace(string(text))
	if len(token) < shortest || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("%s: a token is one word of at least %d ASCII characters; make one with `openssl rand -hex 32`", path, shortest)
	}
	return token, nil
}
