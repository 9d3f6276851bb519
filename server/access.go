package server

import (
	"crypto/sha256"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/api/gql"
	"github.com/pgsiting/pgsiting/internal/fault"
)

const minTokenLength = 16

// accessControl decides who may reach the routes that show data.
type accessControl struct {
	// writes says, for the digest of each token, whether it may write. Looking up a digest takes a
	// time that tells nothing about the token.
	writes  map[[sha256.Size]byte]bool
	origins []string
}

func newAccessControl(config Config) (*accessControl, error) {
	g := &accessControl{writes: map[[sha256.Size]byte]bool{}}
	for i, token := range slices.Concat(config.WriteTokens, config.ReadTokens) {
		if len(token) < minTokenLength {
			return nil, fault.Input("a token is under %d characters long, short enough to guess; make one with: openssl rand -hex 24", minTokenLength)
		}
		g.writes[sha256.Sum256([]byte(token))] = i < len(config.WriteTokens)
	}
	for _, origin := range config.Origins {
		origin = strings.ToLower(strings.TrimSuffix(origin, "/"))
		if origin == "*" && g.open() {
			return nil, fault.Input("--cors-origin * would let any web site drive this server; name the sites, or set tokens")
		}
		if parsed, err := url.Parse(origin); origin != "*" && (err != nil || parsed.Host == "" || origin != parsed.Scheme+"://"+parsed.Host) {
			return nil, fault.Input("--cors-origin %q is not an origin; write a scheme and a host with no path, such as https://maps.example.org", origin)
		}
		g.origins = append(g.origins, origin)
	}
	return g, nil
}

// open reports whether no token is asked for.
func (g *accessControl) open() bool { return len(g.writes) == 0 }

func (g *accessControl) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("X-Frame-Options", "SAMEORIGIN")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "private, no-cache")
		header.Add("Vary", "Origin")

		// A site can point its own name at 127.0.0.1. Where tokens are asked for, that gains it nothing.
		if g.open() && !loopbackHost(r.Host) {
			refuse(w, http.StatusForbidden, "this server has no tokens, so it answers only to localhost and 127.0.0.1; set tokens to reach it by another name")
			return
		}
		origin := r.Header.Get("Origin")
		switch {
		case origin != "" && (slices.Contains(g.origins, origin) || slices.Contains(g.origins, "*")):
			header.Set("Access-Control-Allow-Origin", origin)
			if r.Method == http.MethodOptions {
				header.Set("Access-Control-Allow-Methods", "GET, POST")
				header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type")
				header.Set("Access-Control-Max-Age", "600")
				w.WriteHeader(http.StatusNoContent)
				return
			}
		case fromAnotherSite(r):
			refuse(w, http.StatusForbidden, "the request comes from another web site; allow that site with --cors-origin")
			return
		}
		if !g.open() {
			writes, known := g.writes[sha256.Sum256([]byte(token(r)))]
			if !known {
				header.Add("WWW-Authenticate", `Bearer realm="pgsiting"`)
				header.Add("WWW-Authenticate", `Basic realm="pgsiting: any user name, and a token as the password"`)
				refuse(w, http.StatusUnauthorized, "the token is missing or unknown; send Authorization: Bearer TOKEN, or in a browser give it as the password")
				return
			}
			r = r.WithContext(gql.WithAccess(r.Context(), gql.Access{Tokens: true, Write: writes}))
		}
		next.ServeHTTP(w, r)
	})
}

func token(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	if scheme, value, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(value)
	}
	return ""
}

func loopbackHost(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	address, err := netip.ParseAddr(name)
	return strings.EqualFold(name, "localhost") || err == nil && address.IsLoopback()
}

// fromAnotherSite reports whether a browser made the request for another site's page. Following a
// link does not count.
func fromAnotherSite(r *http.Request) bool {
	switch r.Header.Get("Sec-Fetch-Site") {
	case "same-origin":
		return false // This holds even behind a proxy that changes Host.
	case "cross-site", "same-site":
		return r.Method != http.MethodGet || r.Header.Get("Sec-Fetch-Dest") != "document"
	}
	origin := r.Header.Get("Origin")
	parsed, err := url.Parse(origin)
	return origin != "" && (err != nil || !strings.EqualFold(parsed.Host, r.Host))
}
