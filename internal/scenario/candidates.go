package scenario

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/scenario/optional"
)

// MaxPoints bounds candidates.points, each of which is listed in the summary.
const MaxPoints = 1000

// JunctionPrefix starts the key of a junction, which goes on with its coordinates.
const JunctionPrefix = "junction:"

// PointKey is the key of one of candidates.points.
func PointKey(index int) string { return "point:" + strconv.Itoa(index+1) }

// Untabled holds the candidates that come from no table. Stations have none.
type Untabled struct {
	Points        []SitePoint `json:"points,omitempty" doc:"Sites given in place, beside a table or without one. Their keys are point:1, point:2 and so on."`
	Junctions     bool        `json:"junctions,omitempty" doc:"Make candidates of the roads' junctions near the demand. Default: only where change or phases builds, and there is no table and no points."`
	SpacingMetres *float64    `json:"spacingMetres,omitempty" min:"0" doc:"Use the junctions, thinned so that no two are closer than this; 0 keeps all. Default: the least round spacing that the demand, the model and the memory allow."`
	Defaults      *SiteValues `json:"defaults,omitempty" doc:"The values of every junction, and of the points that give none."`
}

// SitePoint is a candidate given in place.
type SitePoint struct {
	Label     string  `json:"label,omitempty" doc:"Its name. Default: its number and its street."`
	Longitude float64 `json:"longitude" required:"true" doc:"In WGS 84 degrees, east being positive. Where the tables have no SRID, its x."`
	Latitude  float64 `json:"latitude" required:"true" doc:"In WGS 84 degrees, north being positive. Where the tables have no SRID, its y."`
	SiteValues
}

// SiteValues are what the columns of a table of sites would say of a site that is in none.
type SiteValues struct {
	Capacity    *float64    `json:"capacity,omitempty" min:"0" max:"1e100" doc:"The most load that the site can take. Default: no limit."`
	Cost        *float64    `json:"cost,omitempty" min:"0" max:"1e100" doc:"What it costs to have the site open."`
	Units       *int        `json:"units,omitempty" min:"1" max:"100000" doc:"The vehicles that it would have. Default: 1."`
	MaxUnits    *int        `json:"maxUnits,omitempty" min:"1" max:"100000" doc:"The most vehicles that it can hold. Default: no limit."`
	Reliability *float64    `json:"reliability,omitempty" min:"0" max:"1" doc:"Its reliability, for RELIABLE_COVER. Default: 1."`
	Turnout     *float64    `json:"turnout,omitempty" min:"0" max:"1e100" doc:"Its own turnout. Default: travel.turnout, or a calibration's common one."`
	Cutoff      *float64    `json:"cutoff,omitempty" min:"0" max:"1e100" doc:"The greatest cost at which it serves, turnout included. Default: no limit of its own."`
	MinLoad     *float64    `json:"minLoad,omitempty" min:"0" max:"1e100" doc:"The least load that it must get if it is open. Default: no limit."`
	District    decode.Text `json:"district,omitempty" doc:"The key of its district. Default: the polygon of districts that it lies in."`
}

// Reshape implements decode.Reshaper: candidates need no table.
func (Sites) Reshape(fields []decode.Field) []decode.Field {
	fields[slices.IndexFunc(fields, func(f decode.Field) bool { return f.Key == "table" })].Required = false
	return fields
}

// Reshape implements decode.Reshaper: stations always come from a table.
func (Stations) Reshape(fields []decode.Field) []decode.Field {
	return decode.Without[Untabled](fields)
}

// UsesJunctions reports whether the roads' junctions are candidates to search among.
func (s *Scenario) UsesJunctions() bool {
	c := s.Candidates
	switch {
	case len(s.Plan) > 0:
		return false
	case c != nil && (c.Junctions || c.SpacingMetres != nil):
		return true
	}
	builds := len(s.Phases) > 0 || s.Change != nil && s.Change.Add+s.Change.Move > 0
	return builds && (c == nil || c.Table == "" && len(c.Points) == 0)
}

// AnySites reports whether something holds of the stations' or the candidates' columns, or of the values of a point or the junctions.
func (s *Scenario) AnySites(has func(*Sites, SiteValues) bool) bool {
	c := optional.Value(s.Candidates)
	return s.Stations != nil && has(&s.Stations.Sites, SiteValues{}) || has(&c, optional.Value(c.Defaults)) ||
		slices.ContainsFunc(c.Points, func(p SitePoint) bool { return has(&c, p.SiteValues) })
}

// PlannedJunctions lists the keys of the junctions that a given plan opens.
func (s *Scenario) PlannedJunctions() (keys []string) {
	for _, site := range s.Plan {
		if site.Role == "CANDIDATE" && strings.HasPrefix(string(site.ID), JunctionPrefix) {
			keys = append(keys, string(site.ID))
		}
	}
	return keys
}

// checkCandidates checks that there are sites, and that travel can reach those from no table.
func (s *Scenario) checkCandidates(path string) error {
	c, junctions := s.Candidates, s.UsesJunctions() || len(s.PlannedJunctions()) > 0
	switch {
	case s.Stations == nil && c == nil && !junctions:
		return fault.Input("%sstations and candidates are both missing; give at least one of the two tables", path)
	case s.UsesJunctions() && s.Travel.Network() == nil:
		by, mend := "straightLine", "give candidates.table or candidates.points"
		if s.Travel.Matrix != nil {
			by, mend = "matrix", "give candidates.table, with its costs in the matrix"
		}
		return fault.Input("%scandidates: new stations would stand at the roads' junctions, but travel.%s has no roads; %s, or use travel.roads or travel.centrelines", path, by, mend)
	case c == nil:
		return nil
	case len(c.Points) > 0 && s.Travel.Matrix != nil:
		return fault.Input("%scandidates.points: travel.matrix has no costs from them; add them to the candidates' table and to the matrix, or use roads, centrelines or straightLine", path)
	case len(c.Points) > MaxPoints:
		return fault.Input("%scandidates.points has %d sites; give at most %d, or put them in a table", path, len(c.Points), MaxPoints)
	case c.Table != "":
		return nil
	case len(c.Points) == 0 && !junctions && len(s.Plan) == 0:
		return fault.Input("%scandidates.table is missing; add it, or give points, or set junctions to true", path)
	}
	if given := decode.Given(*c, decode.Without[Untabled](decode.FieldsOf[Sites]())); len(given) > 0 {
		return fault.Input("%scandidates.%s is about a table, and candidates.table is missing; add the table, or give values in candidates.defaults", path, given[0])
	}
	return nil
}
