// Package textfile reads text files that people write, in the encodings and line endings that common editors use.
// It reports each problem with its file and line.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Read returns a file's text as Decode does. A file of more than limit bytes is refused unread.
func Read(path string, limit int64) ([]byte, error) {
	data, err := ReadBytes(path, limit)
	if err != nil {
		return nil, err
	}
	return Decode(path, data)
}

// ReadBytes returns a file as it is. A file of more than limit bytes is refused unread.
func ReadBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, plain(path, err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge(path, limit)
	}
	return ReadBytesFrom(path, file, limit)
}

// ReadBytesFrom is ReadBytes for a stream, such as standard input. The name is for messages.
func ReadBytesFrom(name string, r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, plain(name, err)
	}
	if int64(len(data)) > limit {
		return nil, tooLarge(name, limit)
	}
	return data, nil
}

// plain drops the name of the system call from an error, and keeps its cause for errors.Is.
func plain(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func tooLarge(name string, limit int64) error {
	size := fmt.Sprintf("%d bytes", limit)
	if limit%(1<<20) == 0 {
		size = fmt.Sprintf("%d MiB", limit>>20)
	}
	return Problem{File: name, Message: "the file is larger than the limit of " + size}
}

// Decode turns UTF-8, UTF-16, UTF-32 or Windows-1252 with any line endings into UTF-8 with "\n" and no byte-order mark.
// It refuses text that seems to be in another code page, with the first line that shows it, unless that text is in a # comment.
func Decode(name string, data []byte) ([]byte, error) {
	text, doubt, err := decode(name, data)
	if doubt > 0 {
		return nil, Problem{name, doubt, "the text " + InDoubt}
	}
	return text, err
}

// Guess is Decode for a file of which only parts matter. It leaves Doubtful in the text, for the caller to refuse where it matters.
func Guess(name string, data []byte) ([]byte, error) {
	text, _, err := decode(name, data)
	return text, err
}

// decode also returns the first line that is in doubt outside a comment, or 0.
func decode(name string, data []byte) (text []byte, doubt int, err error) {
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, 0, fmt.Errorf("%s: %w; save the file as UTF-8", name, err)
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	data = bytes.TrimSuffix(data, []byte{0x1a}) // the end-of-file mark of DOS tools
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(ending), []byte("\n"))
		}
	}
	if before, _, found := bytes.Cut(data, []byte{0}); found {
		return nil, 0, Problem{name, 1 + bytes.Count(before, []byte("\n")), "this is not a text file: it holds a zero byte"}
	}
	if utf8.Valid(data) {
		return data, 0, nil
	}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		start := len(text)
		if text = appendWestern(text, line); doubt == 0 && !utf8.Valid(line) && bytes.ContainsRune(uncommented(text[start:]), Doubtful) {
			doubt = number
		}
	}
	return text, doubt, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or UTF-16 by the zeros in its first characters.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	zerosAt := func(i int) bool { return len(data) >= 4 && data[i] == 0 && data[i+2] == 0 && data[1-i] != 0 }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), zerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
