package osm

import (
	"cmp"
	"fmt"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
	"github.com/pgsiting/pgsiting/internal/scenario"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// town is all that is made of an extract.
type town struct {
	*network
	tally
	classes       map[string]*class
	bans          []ban
	unmatchedBans int

	buildings, fireStations, ambulanceStations, hospitals []place

	streets  streets
	coverage coverage
	// demandBy and service are as --demand and --stations give them, or as they were chosen.
	demandBy, service string
}

func newTown(x *extract, classes map[string]*class, options ingest.Options) (*town, error) {
	t := &town{classes: classes, demandBy: options.Demand, service: options.Stations}
	t.network = newNetwork(x, findRoads(x, classes, &t.tally), &t.tally)
	if t.streets = findStreets(t.network); t.streets.metres == 0 {
		if t.cut > 0 {
			return nil, fault.Input("it has roads but not their nodes; get an extract with both, which from Overpass takes (._;>;); before out")
		}
		return nil, fault.Input("it has no road that a vehicle may drive, among %s and %s; if it was filtered or cut short, get a whole extract",
			fault.Count(len(x.nodes), "node"), fault.Count(len(x.ways), "way"))
	}
	t.bans, t.unmatchedBans = findBans(x, t.network)
	t.buildings, t.hospitals = findBuildings(x), findSites(x, isHospital)
	t.fireStations, t.ambulanceStations = findSites(x, isFireStation), findSites(x, isAmbulanceStation)
	t.coverage = t.streets.coverageBy(t.buildings)

	// In less than a town, a few buildings are more likely all that the user wants than a gap in the map.
	const townMetres = 50e3
	switch {
	case t.demandBy == byBuildings && len(t.buildings) == 0:
		return nil, fault.Input("it has no buildings; leave --demand out, and points along the streets are taken")
	case t.demandBy == "" && (len(t.buildings) == 0 || t.coverage.tooFew() && t.streets.metres >= townMetres):
		t.demandBy = byStreets
	}
	if t.service == "" && len(t.fireStations) == 0 && len(t.ambulanceStations) > 0 {
		t.service = ambulance
	}
	t.demandBy, t.service = cmp.Or(t.demandBy, byBuildings), cmp.Or(t.service, fire)
	return t, nil
}

func (t *town) demand() []place {
	if t.demandBy == byStreets {
		return t.streets.points
	}
	return t.buildings
}

// weightNoun says what the demand counts.
func (t *town) weightNoun() string {
	switch {
	case t.demandBy == byStreets:
		return "street points"
	case t.coverage.tooFew() || t.coverage.partial():
		return "mapped buildings"
	}
	return "buildings"
}

// stations returns the scenario's stations and their table.
func (t *town) stations() ([]place, string) {
	if t.service == ambulance {
		return t.ambulanceStations, ambulanceTable
	}
	return t.fireStations, fireTable
}

// unservedSeconds is what the scenario charges for demand that no route reaches. An extract always has a few cut-off
// roads, and with no such price, one shed on each would get a station before any town did.
const unservedSeconds = 1800

// scenario evaluates today's stations, or where there are none, places one. tables has each table's full name.
func (t *town) scenario(name string, tables map[string]string) *scenario.Scenario {
	rows := func(table string) scenario.Rows { return scenario.Rows{Table: tables[table]} }
	roads := &scenario.Roads{Layer: scenario.Layer{Rows: rows(waysTable)}, Cost: "cost_s", ReverseCost: "reverse_cost_s"}
	roads.NoAccess = []scenario.Condition{{Column: "no_access", Equals: new(decode.Text("true"))}}
	if len(t.bans) > 0 {
		roads.Restrictions = &scenario.Restrictions{Rows: rows(restrictionsTable)}
	}
	s := &scenario.Scenario{
		Name:   cmp.Or(catalog.Truncate(name, scenario.MaxNameBytes), defaultSchema),
		Demand: scenario.Demand{Layer: scenario.Layer{Rows: rows(demandTable)}},
		Travel: scenario.Travel{Roads: roads, Unit: scenario.CostSeconds, Engine: scenario.BuiltIn},
		Output: scenario.Output{WeightNoun: t.weightNoun()},
	}
	s.Model.Kind, s.Model.UnservedCost = scenario.Median, new(float64(unservedSeconds))
	if stations, table := t.stations(); len(stations) > 0 {
		s.Stations = &scenario.Stations{Sites: scenario.Sites{Layer: scenario.Layer{Rows: rows(table)}}}
	} else {
		s.Change = &scenario.Change{Add: 1}
	}
	return s
}

// describe adds to the account what was left out, and what to know before relying on the tables.
func (t *town) describe(job *ingest.Job) {
	var metres, assumed float64
	ferries := map[*road]bool{}
	for _, e := range t.edges {
		if e.class.name == ferry {
			ferries[e.road] = true
		} else if metres += e.metres; e.assumed {
			assumed += e.metres
		}
	}
	untimed := 0
	for r := range ferries {
		if r.assumed {
			untimed++
		}
	}
	job.Note("It has %s of road that an emergency vehicle may drive.", kilometres(metres))
	for _, note := range []struct {
		count int
		text  string
	}{
		{t.closed, "Roads left out because their tags close them"},
		{t.barriers, "Barriers that no route passes"},
		{t.cut, "Roads that stop where the extract lacks their nodes"},
		{len(ferries), "Car ferries, which are taken with no wait"},
		{t.ferriesLeftOut, "Ferries left out, as not tagged for cars or not joined to a road at both ends"},
		{t.unmatchedBans, "Turn restrictions left out, as the turn cannot be driven anyway or its ways are absent"},
	} {
		if note.count > 0 {
			job.Note("%s: %d.", note.text, note.count)
		}
	}
	if len(t.unreadSpeeds) > 0 {
		job.Note("Values of maxspeed that were not understood include %.200s.", ingest.Quoted(t.unreadSpeeds))
	}
	if t.demandBy == byStreets {
		job.Note("The demand is a point every %.0f m along the residential streets.", t.streets.step)
	} else {
		job.Note("The demand is the buildings, all of one weight. There are %.1f to a kilometre of residential street.", t.coverage.perKm)
	}
	warn := job.Account.Warn
	if assumed > 0 {
		warn(fault.SpeedsAssumed.Warning("%.0f%% of the roads' length has no speed limit tagged, and gets its class's speed; set those with --speed, as in --speed residential=30, or calibrate the times against dispatch records",
			max(1, 100*assumed/metres)))
	}
	if untimed > 0 {
		warn(fault.SpeedsAssumed.Warning("%s no duration, and so a speed of %g km/h; set that with --speed ferry=KPH, or leave ferries out with --speed ferry=0",
			map[bool]string{true: "1 ferry has", false: fmt.Sprint(untimed, " ferries have")}[untimed == 1], t.classes[ferry].kph))
	}
	if stations, _ := t.stations(); len(stations) == 0 {
		warn(fault.StationsUnmapped.Warning("the extract has no %s station, so the scenario places one as if the town had none; import today's stations from a file, and name that table as the scenario's stations", t.service))
	} else if t.service == fire && len(t.ambulanceStations) > 0 && job.Stations == "" {
		job.Note("The scenario has the fire stations; --stations ambulance takes the others.")
	}
	t.warnOfBuildings(warn)
}

func (t *town) warnOfBuildings(warn func(...fault.Warning)) {
	var cause string
	switch buildings, streets := fault.Count(len(t.buildings), "building"), kilometres(t.streets.metres); {
	case t.coverage.tooFew():
		cause = fmt.Sprintf("the extract has %s for %s of residential streets, too few to stand for the people", buildings, streets)
	case t.coverage.partial():
		cause = fmt.Sprintf("only a part of the town has its buildings mapped, too few to stand for the people: %.0f%% of the %s of residential streets has next to none of the %s",
			100*t.coverage.bare, streets, buildings)
	default:
		return
	}
	const better = "import a table of people or calls, and name it as the scenario's demand"
	if t.demandBy == byStreets {
		warn(fault.BuildingsTooFew.Warning("%s, so points along those streets are the demand, which is a rough guide; %s", cause, better))
	} else {
		warn(fault.BuildingsTooFew.Warning("%s, so a plan would favour the places that are mapped; %s, or import again with --replace --demand streets", cause, better))
	}
}

func kilometres(metres float64) string {
	if metres < 10e3 {
		return fmt.Sprintf("%.1f km", metres/1000)
	}
	return fmt.Sprintf("%.0f km", metres/1000)
}
