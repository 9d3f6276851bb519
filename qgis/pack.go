// Command qgis writes the ZIP file that QGIS installs as the plugin:
//
//	go run ./qgis FILE VERSION
package main

import (
	"archive/zip"
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"
)

//go:embed pgsiting/*.py pgsiting/metadata.txt pgsiting/icon.svg
var plugin embed.FS

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: go run ./qgis FILE VERSION")
		os.Exit(2)
	}
	if err := pack(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// pack writes the plugin's files under their one folder, with the version in its metadata.
func pack(path, version string) error {
	names, err := fs.Glob(plugin, "pgsiting/*")
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range names {
		content, err := plugin.ReadFile(name)
		if err != nil {
			return err
		}
		if name == "pgsiting/metadata.txt" {
			content = bytes.Replace(content, []byte("version=dev"), []byte("version="+strings.TrimPrefix(version, "v")), 1)
		}
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()})
		if err != nil {
			return err
		}
		if _, err := entry.Write(content); err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	return os.WriteFile(path, packed.Bytes(), 0o644)
}
