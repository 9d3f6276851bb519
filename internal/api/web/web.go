// Package web serves what a browser or a map reads: the pages, the QGIS projects and the layers.
// It only reads, and leaves access control to whoever mounts it.
package web

import (
	"cmp"
	"compress/gzip"
	"errors"
	"log/slog"
	"mime"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/pgsiting/pgsiting/internal/analysis/study"
	"github.com/pgsiting/pgsiting/internal/api/tiles"
	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/output/publish"
	"github.com/pgsiting/pgsiting/internal/output/qgis"
	"github.com/pgsiting/pgsiting/internal/report"
	"github.com/pgsiting/pgsiting/internal/runs"
)

const htmlType = "text/html; charset=utf-8"

var errNoProject = errors.New("pgsiting has no QGIS project")

type site struct {
	q         db.Querier
	layers    *tiles.Store
	log       *slog.Logger
	libraries libraries
	basemap   Basemap
}

// Handler returns the routes.
func Handler(q db.Querier, log *slog.Logger, basemap Basemap) (http.Handler, error) {
	loaded, err := loadLibraries()
	if err != nil {
		return nil, err
	}
	s, routes := site{q, tiles.NewStore(q), log, loaded, basemap}, http.NewServeMux()
	routes.Handle("GET /{$}", s.serve(htmlType, s.home))
	routes.Handle("GET /graphiql", s.serve(htmlType, s.graphiql))
	routes.Handle("GET /assets/{file...}", s.serve("", s.asset))
	routes.Handle("GET /runs", s.serve(htmlType, s.runList))
	routes.Handle("GET /runs/{id}/report", s.serve(htmlType, s.runReport))
	routes.Handle("GET /studies/{id}/report", s.serve(htmlType, s.studyReport))
	routes.Handle("GET /results/{name}/project.qgz", s.serve("application/zip", s.project))
	routes.Handle("GET /layers", s.serve("application/json", s.list))
	routes.Handle("GET /layers/{layer}/features.geojson", s.serve("application/geo+json", s.geoJSON))
	routes.Handle("GET /layers/{layer}/tiles.json", s.serve("application/json", s.tileJSON))
	routes.Handle("GET /layers/{layer}/{z}/{x}/{y}", s.serve("application/vnd.mapbox-vector-tile", s.tile))
	return routes, nil
}

// serve sends a whole body, or says why there is none. Only what the client can mend is told to it.
// With no content type, body sets one.
func (s site) serve(contentType string, body func(http.Header, *http.Request) ([]byte, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var content []byte
		err := checkText(r)
		if err == nil {
			content, err = body(w.Header(), r)
		}
		switch {
		case err == nil:
			send(w, r, cmp.Or(contentType, w.Header().Get("Content-Type")), content)
		case errors.Is(err, runs.ErrNotFound), errors.Is(err, study.ErrNotFound), errors.Is(err, tiles.ErrNotFound), errors.Is(err, errNoProject), errors.Is(err, errNoAsset):
			http.Error(w, err.Error(), http.StatusNotFound)
		case fault.IsInput(err):
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			if r.Context().Err() == nil {
				s.log.Error("request failed", "path", r.URL.Path, "error", err)
			}
			http.Error(w, "the server could not answer; its log says why", http.StatusInternalServerError)
		}
	}
}

// checkText refuses what PostgreSQL cannot take as text.
func checkText(r *http.Request) error {
	query, err := url.QueryUnescape(r.URL.RawQuery)
	if text := r.URL.Path + query; err != nil || !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return fault.Input("the address is not plain text; percent-encode it as UTF-8")
	}
	return nil
}

// send ignores errors in writing, which only mean that the client has gone.
func send(w http.ResponseWriter, r *http.Request, contentType string, content []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Add("Vary", "Accept-Encoding")
	if len(content) < 4096 || contentType == "application/zip" || !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		_, _ = w.Write(content)
		return
	}
	w.Header().Set("Content-Encoding", "gzip")
	packer, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	_, _ = packer.Write(content)
	_ = packer.Close()
}

func (s site) runReport(_ http.Header, r *http.Request) ([]byte, error) {
	id, err := runs.ParseID(r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	return report.Run(r.Context(), s.q, id)
}

func (s site) studyReport(_ http.Header, r *http.Request) ([]byte, error) {
	return report.Study(r.Context(), s.q, r.PathValue("id"))
}

func (s site) project(header http.Header, r *http.Request) ([]byte, error) {
	name, kind := r.PathValue("name"), publish.Run
	if given := r.URL.Query().Get("kind"); given != "" {
		kind = publish.Kind(strings.ToLower(given))
	}
	content, err := qgis.Project(r.Context(), s.q, qgis.ProjectName(kind, name))
	if err != nil {
		return nil, err
	}
	if content == nil {
		return nil, fault.Input("%w for the %s result %q; check the name, and open one that was saved from QGIS in QGIS", errNoProject, kind, name)
	}
	header.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + ".qgz"}))
	return content, nil
}
