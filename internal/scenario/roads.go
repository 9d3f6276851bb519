package scenario

import (
	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/scenario/decode"
)

// Network holds the settings that roads and centrelines share.
type Network struct {
	Label        string        `json:"label,omitempty" doc:"The column of street names, by which sites with no label are named. Default: a column called name, fullname, street_name or the like, if there is one."`
	Directed     *bool         `json:"directed,omitempty" doc:"True if each row is driven only from its start to its end, so that a two-way street has two rows, as OSMnx writes them. False says that rows with no reverse cost or one-way flag are meant to be two-way. Default: they are two-way, with a warning if the table suggests otherwise."`
	Direction    Direction     `json:"direction,omitempty" doc:"Which way travel runs. Default: TO_DEMAND."`
	SnapMetres   *float64      `json:"snapMetres,omitempty" min:"0" doc:"How far a point may lie from a usable road. Default: 1000."`
	NoAccess     []Condition   `json:"noAccess,omitempty" doc:"Conditions, written as in where. A road that meets any of them, such as a motorway, a tunnel or a ferry, is driven, but no point joins it."`
	OffRoadKph   *float64      `json:"offRoadKph,omitempty" above:"0" doc:"The speed between a point and its road. Default: that leg costs nothing."`
	IslandMetres *float64      `json:"islandMetres,omitempty" min:"0" doc:"A cut-off piece with this much road is a network of its own, and a smaller one takes no points. Default: judged by each piece's size and distance."`
	Restrictions *Restrictions `json:"restrictions,omitempty" doc:"A table of banned or costly turns."`
	UTurns       UTurns        `json:"uTurns,omitempty" doc:"Where a vehicle may turn round to get past a restriction. Default: NOWHERE."`
	Barriers     []Barrier     `json:"barriers,omitempty" doc:"Layers that close roads or slow them."`
}

// Roads is an edge table.
type Roads struct {
	Layer
	Source      string `json:"source,omitempty" doc:"The column of each edge's start vertex. Default: source."`
	Target      string `json:"target,omitempty" doc:"The column of each edge's end vertex. Default: target."`
	Cost        string `json:"cost,omitempty" doc:"The column of costs from source to target; negative or NULL closes that direction. Default: cost."`
	ReverseCost string `json:"reverseCost,omitempty" doc:"The column of costs from target to source. Default: reverse_cost; with no such column, roads are two-way."`
	OneWay      string `json:"oneWay,omitempty" doc:"The column of one-way flags, as for centrelines. They close a direction whatever its cost."`
	Network
}

// Check implements decode.Checker.
func (r *Roads) Check(path string) error { return r.checkDirected(path, r.ReverseCost, r.OneWay) }

// IsDirected reports whether each row is one direction of a road.
func (n *Network) IsDirected() bool { return n.Directed != nil && *n.Directed }

func (n *Network) checkDirected(path, reverseCost, oneWay string) error {
	if n.IsDirected() && reverseCost+oneWay != "" {
		return fault.Input("%sdirected has each row driven one way, so it takes no reverseCost or oneWay; keep one or the other", path)
	}
	return nil
}

// Centrelines is a table of plain lines. A line has its own costs, or else a speed: the first that
// it has of its speed column, its class and speedKph.
type Centrelines struct {
	Layer
	Cost            string       `json:"cost,omitempty" doc:"The column of each whole line's cost as drawn, such as FT_MINUTES, in place of speeds. Negative or NULL closes that direction."`
	ReverseCost     string       `json:"reverseCost,omitempty" doc:"The column of its cost the other way, such as TF_MINUTES. Default: reverse_cost; with no such column, the same as cost."`
	SpeedKph        *float64     `json:"speedKph,omitempty" above:"0" doc:"The speed, in km/h, of every street that has none from speed or class."`
	Speed           string       `json:"speed,omitempty" doc:"The column of speeds."`
	SpeedUnit       SpeedUnit    `json:"speedUnit,omitempty" doc:"The unit of the speed column and of class speeds. Default: KPH."`
	Class           string       `json:"class,omitempty" doc:"The column of road classes, whose speeds are in classSpeeds or classTable."`
	ClassSpeeds     []ClassSpeed `json:"classSpeeds,omitempty" doc:"The speed of each road class."`
	ClassTable      *ClassTable  `json:"classTable,omitempty" doc:"A table with the speed of each road class."`
	OneWay          string       `json:"oneWay,omitempty" doc:"The column of one-way flags: yes, no and -1; FT, TF, B and N; or booleans."`
	Join            Join         `json:"join,omitempty" doc:"Where lines meet. Default: CROSSINGS."`
	ToleranceMetres *float64     `json:"toleranceMetres,omitempty" min:"0" max:"100" doc:"A line's end joins a line that it misses by no more than this. Default: 1."`
	Level           string       `json:"level,omitempty" doc:"The column of each line's level. Lines that pass at different levels do not meet, and points prefer the ground."`
	FromLevel       string       `json:"fromLevel,omitempty" doc:"The column of the level at each line's start, in place of level."`
	ToLevel         string       `json:"toLevel,omitempty" doc:"The column of the level at each line's end, in place of level."`
	Network
}

// Check implements decode.Checker.
func (c *Centrelines) Check(path string) error {
	switch classes := len(c.ClassSpeeds) > 0 || c.ClassTable != nil; {
	case c.Cost != "" && (c.SpeedKph != nil || c.Speed != "" || c.Class != ""):
		return fault.Input("%scost is given with speeds; keep cost, or else speed, class and speedKph", path)
	case c.Cost == "" && c.ReverseCost != "":
		return fault.Input("%sreverseCost needs cost; name the column of costs as drawn too", path)
	case c.Class != "" && !classes:
		return fault.Input("%sclass has no speeds; add classSpeeds or classTable", path)
	case c.Class == "" && classes:
		return fault.Input("%sclass is missing; name the column that holds each street's class", path)
	case (c.FromLevel == "") != (c.ToLevel == ""), c.Level != "" && c.FromLevel != "":
		return fault.Input("%slevel, fromLevel and toLevel do not fit together; give level alone, or both of the others", path)
	}
	return c.checkDirected(path, c.ReverseCost, c.OneWay)
}

// ClassSpeed is the speed of one class of road.
type ClassSpeed struct {
	Class decode.Text `json:"class" required:"true" doc:"A value of the class column."`
	Speed float64     `json:"speed" required:"true" min:"0" doc:"Its speed. 0 closes the class, as for footpaths."`
}

// ClassTable is a table of road classes.
type ClassTable struct {
	Rows
	Class string `json:"class,omitempty" doc:"The column of classes. Default: class."`
	Speed string `json:"speed,omitempty" doc:"The column of speeds; 0 closes the class. Default: speed."`
}

// Restrictions is a table of turn restrictions, in the form that pgr_trsp takes.
type Restrictions struct {
	Rows
	Path string `json:"path,omitempty" doc:"The column of arrays of road keys, in the order driven. Default: path."`
	Cost string `json:"cost,omitempty" doc:"The column of what driving that path adds; NULL, negative or infinite bans it. Default: cost; with no such column, all are bans."`
}

// Barrier is a layer of points, lines or polygons. With no factor and no delay it closes roads.
type Barrier struct {
	Layer
	Factor       *float64 `json:"factor,omitempty" min:"1" doc:"Multiplies the cost of the road inside a polygon, or under a line drawn along it."`
	Delay        *float64 `json:"delay,omitempty" min:"0" doc:"The cost of passing a point, or of crossing a line."`
	WithinMetres *float64 `json:"withinMetres,omitempty" min:"0" doc:"How far a point may lie from the road that it blocks. Default: 25."`
}

// Direction is the way that travel runs.
type Direction string

// The directions.
const (
	ToDemand  Direction = "TO_DEMAND"
	ToStation Direction = "TO_STATION"
)

// Options implements decode.Enum.
func (Direction) Options() []decode.Option {
	return []decode.Option{
		{Name: "TO_DEMAND", Doc: "From the station to the demand, as a fire engine goes."},
		{Name: "TO_STATION", Doc: "From the demand to the station, as a patient goes."},
	}
}

// UTurns says where a vehicle may go back along the road that it came by.
type UTurns string

// The places for U-turns.
const (
	UTurnsNowhere    UTurns = "NOWHERE"
	UTurnsAtDeadEnds UTurns = "DEAD_ENDS"
	UTurnsAnywhere   UTurns = "ANYWHERE"
)

// Options implements decode.Enum.
func (UTurns) Options() []decode.Option {
	return []decode.Option{
		{Name: "NOWHERE", Doc: "Never, as in pgr_trsp."},
		{Name: "DEAD_ENDS", Doc: "Only where no other road leads on."},
		{Name: "ANYWHERE", Doc: "At any vertex."},
	}
}

// Join says where centrelines meet.
type Join string

// The ways to join lines.
const (
	JoinCrossings Join = "CROSSINGS"
	JoinVertices  Join = "VERTICES"
	JoinEnds      Join = "ENDS"
)

// Options implements decode.Enum.
func (Join) Options() []decode.Option {
	return []decode.Option{
		{Name: "CROSSINGS", Doc: "Wherever they cross or touch."},
		{Name: "VERTICES", Doc: "Only where they share a vertex, as in OpenStreetMap."},
		{Name: "ENDS", Doc: "Only end to end."},
	}
}

// SpeedUnit is the unit of a speed.
type SpeedUnit string

// The units of speed.
const (
	Kph SpeedUnit = "KPH"
	Mph SpeedUnit = "MPH"
)

// Options implements decode.Enum.
func (SpeedUnit) Options() []decode.Option {
	return []decode.Option{
		{Name: "KPH", Doc: "Kilometres an hour."},
		{Name: "MPH", Doc: "Miles an hour."},
	}
}
