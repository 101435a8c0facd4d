package textfile

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Doubtful stands for a byte whose meaning is in doubt, in the text that Guess returns.
const Doubtful = utf8.RuneError

// InDoubt says what is wrong with a text that holds Doubtful, and what to do.
const InDoubt = "is neither UTF-8 nor Western European (Windows-1252); save the file as UTF-8"

// appendWestern adds a line as UTF-8. It reads each word that is not UTF-8 as Windows-1252, so a file that has been through two
// editors is read too. If such a word then does not look like Western European text, all of it but its ASCII becomes Doubtful.
func appendWestern(text, line []byte) []byte {
	for len(line) > 0 {
		size := slices.IndexFunc(line, func(c byte) bool { return c < utf8.RuneSelf && !unicode.IsLetter(rune(c)) })
		if size < 0 {
			size = len(line)
		}
		word := line[:max(1, size)]
		if line = line[len(word):]; utf8.Valid(word) {
			text = append(text, word...)
			continue
		}
		letters := make([]rune, len(word))
		for i, c := range word {
			letters[i] = charmap.Windows1252.DecodeByte(c)
		}
		plausible := western(letters)
		for _, r := range letters {
			if r >= utf8.RuneSelf && !plausible {
				r = Doubtful
			}
			text = utf8.AppendRune(text, r)
		}
	}
	return text
}

// western reports whether a word could be meant as it reads. Text in most other code pages turns into runs of accents,
// or gets capitals and signs among its small letters.
func western(word []rune) bool {
	const (
		joining = "’‘´–—…·°×\u00a0\u00ad" // may stand between two letters
		opening = "“„‚«»‹›¿¡•€§"          // may stand before a word
	)
	plain, accented, run := 0, 0, 0
	for i, r := range word {
		var before, after rune
		if i > 0 {
			before = word[i-1]
		}
		if i+1 < len(word) {
			after = word[i+1]
		}
		if run++; r < utf8.RuneSelf || !unicode.IsLetter(r) {
			run = 0
		}
		switch {
		case r < utf8.RuneSelf:
			plain++
		case r == utf8.RuneError || unicode.IsControl(r) || r == 'Ÿ' || r == 'ƒ' || run > 3:
			return false
		case unicode.IsLetter(r):
			if accented++; unicode.IsUpper(r) && unicode.IsLower(before) && !unicode.IsLower(after) {
				return false
			}
		case unicode.IsLetter(after) && !strings.ContainsRune(joining, r):
			if unicode.IsLetter(before) || !strings.ContainsRune(opening, r) {
				return false
			}
		}
	}
	return plain > 0 || accented < 2
}

// uncommented returns a line without its comment, which starts at a # that follows a space and is not in quotes.
func uncommented(line []byte) []byte {
	var quote byte
	for i, c := range line {
		starts := i == 0 || bytes.IndexByte([]byte(" \t[{,:"), line[i-1]) >= 0
		switch {
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case starts && (c == '"' || c == '\''):
			quote = c
		case c == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t'):
			return line[:i]
		}
	}
	return line
}
