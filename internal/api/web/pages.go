package web

import (
	"bytes"
	"embed"
	"encoding/json"
	"errors"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/report"
)

var (
	//go:embed page
	pageFiles embed.FS
	templates = template.Must(template.ParseFS(pageFiles, "page/*.html"))

	errNoAsset = errors.New("there is no such file")
)

const (
	mapScript = "maplibre-gl/dist/maplibre-gl.mjs"
	mapStyle  = "maplibre-gl/dist/maplibre-gl.css"
	mapWorker = "maplibre-gl/dist/maplibre-gl-worker.mjs"
)

// policy is a content security policy: what each directive allows besides the server's own files.
type policy struct{ script, style, image, font, connect, worker []string }

func (p policy) set(header http.Header) {
	allow := func(directive string, sources []string) string {
		return strings.Join(append([]string{directive, "'self'"}, sources...), " ")
	}
	header.Set("Content-Security-Policy", strings.Join([]string{
		"default-src 'none'", allow("script-src", p.script), allow("style-src", p.style), allow("img-src", p.image), allow("font-src", p.font),
		allow("connect-src", p.connect), allow("worker-src", p.worker), "base-uri 'none'", "form-action 'none'", "frame-ancestors 'self'",
	}, "; "))
}

// home is the web map. A browser that runs no scripts is shown the list of runs.
func (s site) home(header http.Header, r *http.Request) ([]byte, error) {
	if r.URL.Query().Has("before") { // The first release's address for older runs.
		return s.runList(header, r)
	}
	list, err := report.HomeBody(r.Context(), s.q)
	if err != nil {
		return nil, err
	}
	script := s.libraries[mapScript]
	imports, err := json.Marshal(map[string]map[string]string{"imports": {"maplibre-gl": script.URL}, "integrity": {script.URL: script.Integrity}})
	if err != nil {
		return nil, err
	}
	allowed := policy{
		script: append(s.libraries.elsewhere(mapScript), "'"+digest(imports)+"'"), style: s.libraries.elsewhere(mapStyle),
		image: []string{"data:", "blob:"}, connect: s.libraries.elsewhere(mapWorker),
	}
	if allowed.connect != nil {
		allowed.worker = []string{"blob:"} // A worker cannot start from another site's file, only from a copy of it.
	}
	if origin := s.basemap.origin; origin != "" {
		allowed.image, allowed.connect = append(allowed.image, origin), append(allowed.connect, origin)
		header.Set("Referrer-Policy", "strict-origin-when-cross-origin") // Tile services ask which site is calling.
	}
	allowed.set(header)
	return render("index.html", map[string]any{
		"Libraries": s.libraries, "Basemap": s.basemap, "Runs": list,
		"Imports": template.HTML(`<script type="importmap">` + string(imports) + `</script>`),
	})
}

func (s site) runList(_ http.Header, r *http.Request) ([]byte, error) {
	before, _ := strconv.ParseInt(r.URL.Query().Get("before"), 10, 64) // Anything else shows the latest.
	return report.Home(r.Context(), s.q, before)
}

func (s site) graphiql(header http.Header, _ *http.Request) ([]byte, error) {
	scripts := []string{"react/umd/react.production.min.js", "react-dom/umd/react-dom.production.min.js", "graphiql/graphiql.min.js"}
	const scrollLock = "'sha256-Y/huXlwoYkVyQlxwSVcCi1RCDGDCSVBzDt0hYP9qlTc='" // The style that GraphiQL writes while a dialog is open.
	policy{
		script: s.libraries.elsewhere(scripts...), style: append(s.libraries.elsewhere("graphiql/graphiql.min.css"), scrollLock),
		image: []string{"data:"}, font: []string{"data:"},
	}.set(header)
	return render("graphiql.html", map[string]any{"Libraries": s.libraries, "Scripts": scripts})
}

func render(name string, data any) ([]byte, error) {
	var page bytes.Buffer
	err := templates.ExecuteTemplate(&page, name, data)
	return page.Bytes(), err
}

// assetTypes does not depend on the machine's table of types, which on some has none for modules.
var assetTypes = map[string]string{".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".txt": "text/plain", "": "text/plain"}

// asset serves a file of the pages, or of a library.
func (s site) asset(header http.Header, r *http.Request) ([]byte, error) {
	name := r.PathValue("file")
	mediaType, known := assetTypes[path.Ext(name)]
	header.Set("Content-Type", mediaType+"; charset=utf-8")
	for _, file := range s.libraries {
		if file.URL == "./assets/"+name {
			header.Set("Cache-Control", "private, max-age=31536000, immutable") // Its address holds its version.
			return file.content, nil
		}
	}
	content, err := fs.ReadFile(pageFiles, "page/"+name)
	if err != nil || !known {
		return nil, fault.Input("%w as %q", errNoAsset, name)
	}
	return content, nil
}
