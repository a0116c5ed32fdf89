package schema

import (
	_ "embed"
	"encoding/json"
	"strings"
	"sync"

	"github.com/cachescape/cachescape/internal/config"
)

// A key is described once, by the comment on its Go field. A test copies the comments
// into this file.
//
//go:embed descriptions.json
var descriptionsJSON []byte

var descriptions = sync.OnceValue(func() (byName map[string]string) {
	_ = json.Unmarshal(descriptionsJSON, &byName) // the same test reads it back
	return byName
})

// nameOf returns a name such as disks.Settings.Count, without any type arguments.
func nameOf(f config.Field) string {
	owner, _, _ := strings.Cut(f.Owner.String(), "[")
	return owner + "." + f.Name
}

// Description says what a key means.
func Description(f config.Field) string { return descriptions()[nameOf(f)] }
