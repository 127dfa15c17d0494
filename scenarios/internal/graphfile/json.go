package graphfile

import (
	"bytes"
	"encoding/json"
	"strings"
)

// A span is a JSON value, and the line on which it starts.
type span struct {
	text []byte
	line int
}

type object map[string]json.RawMessage

// parts calls each with the members of a valid object, or the items of a valid array.
func (s span) parts(each func(key string, value span) error) error {
	decoder := json.NewDecoder(bytes.NewReader(s.text))
	open, err := decoder.Token()
	at, line := 0, s.line
	for err == nil && decoder.More() {
		var key json.Token = ""
		if open == json.Delim('{') {
			key, err = decoder.Token()
			if err != nil {
				return err
			}
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return err
		}
		start := int(decoder.InputOffset()) - len(value)
		line += bytes.Count(s.text[at:start], []byte("\n"))
		at = start
		err = each(key.(string), span{value, line})
	}
	return err
}

// plain returns a value as text: a string without its quotes, nothing for null,
// and an array as the tuple that NetworkX made it from.
func plain(value json.RawMessage) string {
	var text string
	if err := json.Unmarshal(value, &text); err == nil || len(value) == 0 {
		return text
	}
	var items []json.RawMessage
	if err := json.Unmarshal(value, &items); err != nil {
		return string(value)
	}
	var parts []string
	for _, item := range items {
		var compact bytes.Buffer
		_ = json.Compact(&compact, item) // it has just been decoded
		parts = append(parts, compact.String())
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
