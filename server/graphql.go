package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pgsiting/pgsiting/internal/api/gql"
)

const (
	maxBodyBytes = 4 << 20
	bodyTimeout  = 30 * time.Second

	plainJSON   = "application/json"
	graphQLJSON = "application/graphql-response+json"
)

// endpoint serves GraphQL over HTTP, as the GraphQL Foundation's specification of that name describes.
type endpoint struct{ schema *gql.Schema }

type failure struct {
	Errors []gql.Error `json:"errors"`
}

func (e endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	media := negotiate(r.Header.Get("Accept"))
	if media == "" {
		refuse(w, http.StatusNotAcceptable, "replies are JSON; accept "+plainJSON)
		return
	}
	w.Header().Set("Content-Type", media+"; charset=utf-8")
	request, status, err := readRequest(w, r)
	if err != nil {
		refuse(w, status, err.Error())
		return
	}
	operation, errs := e.schema.Prepare(request)
	switch {
	case errs != nil && media == graphQLJSON:
		reply(w, http.StatusBadRequest, failure{errs})
	case errs != nil:
		reply(w, http.StatusOK, failure{errs})
	case operation.Writes() && r.Method != http.MethodPost:
		w.Header().Set("Allow", http.MethodPost)
		refuse(w, http.StatusMethodNotAllowed, "a mutation changes things; send it by POST")
	case operation.Writes() && !gql.AccessOf(r.Context()).Write:
		refuse(w, http.StatusForbidden, "this token may only read; a mutation needs a read-write token")
	default:
		data, errs := operation.Execute(r.Context())
		reply(w, http.StatusOK, struct {
			Data   any         `json:"data"`
			Errors []gql.Error `json:"errors,omitempty"`
		}{data, errs})
	}
}

// negotiate returns the type of reply that the client likes best, or "" if it takes neither.
func negotiate(accept string) (best string) {
	if strings.TrimSpace(accept) == "" {
		return plainJSON
	}
	most := 0.0
	for offer := range strings.SplitSeq(accept, ",") {
		media, parameters, _ := mime.ParseMediaType(offer) // What cannot be read matches nothing.
		quality, err := strconv.ParseFloat(parameters["q"], 64)
		if err != nil {
			quality = 1
		}
		if media == "*/*" || media == "application/*" {
			media = plainJSON
		}
		if (media == plainJSON || media == graphQLJSON) && quality > most {
			best, most = media, quality
		}
	}
	return best
}

// readRequest returns the request, or an error and its status.
func readRequest(w http.ResponseWriter, r *http.Request) (gql.Request, int, error) {
	var given struct {
		gql.Request
		Extensions map[string]any
	}
	var err error
	switch r.Method {
	case http.MethodGet:
		values := r.URL.Query()
		given.Query, given.OperationName = values.Get("query"), values.Get("operationName")
		for name, target := range map[string]any{"variables": &given.Variables, "extensions": &given.Extensions} {
			if text := values.Get(name); text != "" && err == nil {
				err = decode([]byte(text), target)
			}
		}
	case http.MethodPost:
		body, status, readErr := readBody(w, r)
		if readErr != nil {
			return gql.Request{}, status, readErr
		}
		err = decode(body, &given)
	default:
		w.Header().Set("Allow", "GET, POST")
		return gql.Request{}, http.StatusMethodNotAllowed, errors.New("GraphQL is served by GET and POST only")
	}
	if err == nil && given.Query == "" {
		err = errors.New("it has no query")
	}
	if err != nil {
		return gql.Request{}, http.StatusBadRequest, fmt.Errorf(`the request cannot be read: %w; send {"query": "...", "variables": {...}}`, err)
	}
	return given.Request, 0, nil
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, int, error) {
	// No page can send this type to another site without that site's leave.
	media, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if charset := parameters["charset"]; media != plainJSON || charset != "" && !strings.EqualFold(charset, "utf-8") {
		return nil, http.StatusUnsupportedMediaType, errors.New("the body must be JSON in UTF-8; send the header Content-Type: " + plainJSON)
	}
	// The deadline is lifted afterwards, because it would also cut short a long wait for a run.
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now().Add(bodyTimeout)) // Every connection of this server has deadlines.
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if errors.As(err, new(*http.MaxBytesError)) {
		return nil, http.StatusRequestEntityTooLarge, fmt.Errorf("the body is over %d bytes; keep data in tables, and name them in the scenario", maxBodyBytes)
	} else if err != nil {
		return nil, http.StatusBadRequest, errors.New("the body did not arrive whole; send it again")
	}
	_ = connection.SetReadDeadline(time.Time{})
	return body, 0, nil
}

func decode(text []byte, target any) error {
	if !utf8.Valid(text) {
		return errors.New("it is not UTF-8")
	}
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\uFEFF"))))
	decoder.UseNumber()
	err := decoder.Decode(target)
	if wrong := new(json.UnmarshalTypeError); errors.As(err, &wrong) {
		return fmt.Errorf("it has a JSON %s in the wrong place", wrong.Value)
	} else if err != nil {
		return fmt.Errorf("it is not JSON (%w)", err)
	} else if decoder.More() {
		return errors.New("it holds more than one JSON value")
	}
	return nil
}

// refuse answers with one error, in GraphQL's form.
func refuse(w http.ResponseWriter, status int, message string) {
	reply(w, status, failure{[]gql.Error{{Message: message}}})
}

func reply(w http.ResponseWriter, status int, body any) {
	if w.Header().Get("Content-Type") == "" {
		w.Header().Set("Content-Type", plainJSON+"; charset=utf-8")
	}
	text, err := json.Marshal(body)
	if err != nil {
		refuse(w, http.StatusInternalServerError, "the reply cannot be written as JSON; ask for fewer fields to find the one at fault")
		return
	}
	w.WriteHeader(status)
	_, _ = w.Write(append(text, '\n')) // A client that has gone needs no answer.
}
