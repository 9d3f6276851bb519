package web

import (
	"crypto/sha512"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io/fs"
	"strings"
)

// fallbackHost serves npm's packages to the browsers of a binary that was built without them.
const fallbackHost = "https://unpkg.com/"

var (
	// pinned has the digest of each library's files, by package@version.
	//go:embed libraries.json
	pinned []byte
	//go:embed libraries
	embedded embed.FS
	// fetched holds whichever of those files the build fetched, under libraries/.
	fetched fs.FS = embedded
)

// libraryFile is a file of an npm package that a page loads.
type libraryFile struct {
	// URL is relative to the pages if the binary holds the file, and otherwise at fallbackHost.
	URL       string
	Integrity string
	// content is nil if the binary lacks the file.
	content []byte
}

// libraries has each file by its package and its path there, with no version: "react/LICENSE".
type libraries map[string]libraryFile

// loadLibraries takes the fetched files that have their pinned digests.
func loadLibraries() (libraries, error) {
	var releases map[string]map[string]string
	if err := json.Unmarshal(pinned, &releases); err != nil {
		return nil, fmt.Errorf("libraries.json: %w", err)
	}
	all := libraries{}
	for release, files := range releases {
		name, _, _ := strings.Cut(release, "@")
		for file, integrity := range files {
			path := release + "/" + file
			found := libraryFile{URL: fallbackHost + path, Integrity: integrity}
			if content, err := fs.ReadFile(fetched, "libraries/"+path); err == nil && digest(content) == integrity {
				found.URL, found.content = "./assets/"+path, content
			}
			all[name+"/"+file] = found
		}
	}
	return all, nil
}

// digest is in the form of subresource integrity, which a content security policy also takes.
func digest(content []byte) string {
	sum := sha512.Sum384(content)
	return "sha384-" + base64.StdEncoding.EncodeToString(sum[:])
}

// File returns a file for a page's template.
func (l libraries) File(name string) (libraryFile, error) {
	file, ok := l[name]
	if !ok {
		return file, fmt.Errorf("libraries.json has no file %s", name)
	}
	return file, nil
}

// elsewhere returns the addresses of those of the named files that the binary lacks.
func (l libraries) elsewhere(names ...string) (addresses []string) {
	for _, name := range names {
		if file := l[name]; file.content == nil {
			addresses = append(addresses, file.URL)
		}
	}
	return addresses
}
