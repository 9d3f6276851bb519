package web

import (
	"io/fs"
	"testing"
)

// BuildWith has the handlers that are made from here on act as if the build had fetched these files.
func BuildWith(t *testing.T, files fs.FS) {
	t.Cleanup(func() { fetched = embedded })
	fetched = files
}
