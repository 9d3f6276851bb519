package web

import (
	"net/url"
	"regexp"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// Basemap is a layer of raster tiles that the web map draws beneath a result. The zero value is none.
type Basemap struct {
	// Tiles is an address with {z}, {x} and {y} in it.
	Tiles string
	// Credit is plain text.
	Credit string
	// origin is the one site that the page's policy lets it load tiles from.
	origin string
}

// policyHost matches the hosts that a content security policy can name.
var policyHost = regexp.MustCompile(`^[A-Za-z0-9.-]+(:\d+)?$`)

// NewBasemap checks an address of tiles, which may be "".
func NewBasemap(tiles, credit string) (Basemap, error) {
	const example = "such as https://tiles.example.org/{z}/{x}/{y}.png"
	if tiles == "" {
		if credit != "" {
			return Basemap{}, fault.Input("--basemap-credit has no tiles to credit; give --basemap too")
		}
		return Basemap{}, nil
	}
	// The address is not repeated, since it may hold a key.
	parsed, err := url.Parse(tiles)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.User != nil || !policyHost.MatchString(parsed.Host) {
		return Basemap{}, fault.Input("--basemap is not an http or https address on one named host, with no password; write one %s", example)
	}
	for _, part := range []string{"{z}", "{x}", "{y}"} {
		if !strings.Contains(tiles, part) {
			return Basemap{}, fault.Input("--basemap has no %s; write the address of raster tiles, %s", part, example)
		}
	}
	return Basemap{tiles, credit, parsed.Scheme + "://" + parsed.Host}, nil
}
