package osm

import (
	"slices"
	"strconv"
)

// direction is along a way as it is drawn, or against it.
type direction int

const (
	forward direction = iota
	backward
)

var directions = []direction{forward, backward}

// suffix is what a key takes to speak of one direction alone.
func (d direction) suffix() string { return [...]string{":forward", ":backward"}[d] }

// permission is what an element's tags say of an emergency vehicle.
type permission int

const (
	// unstated leaves it to the kind of road or barrier.
	unstated permission = iota
	// granted opens even a footway or a bollard.
	granted
	denied
)

// accessKeys run from the most particular to the most general. The first that an element has decides.
var accessKeys = []string{"emergency", "motorcar", "motor_vehicle", "vehicle", "access"}

// admitting are the values that let an emergency vehicle by. The key emergency also has others, such as fire_hydrant.
var admitting = []string{"yes", "designated", "official", "permissive", "destination", "private", "delivery", "customers",
	"permit", "residents", "agricultural", "forestry", "emergency"}

// permissionOf reads the access tags. The suffix is a direction's, or "" for a node.
func permissionOf(t tags, suffix string) permission {
	for _, key := range accessKeys {
		values := list(t.first(key+suffix, key))
		// That all may pass does not say that a footway is wide enough.
		general := key == "vehicle" || key == "access"
		switch admitted := slices.ContainsFunc(values, func(v string) bool { return slices.Contains(admitting, v) }); {
		case admitted && (!general || slices.Contains(values, "emergency")):
			return granted
		case t.is("service", "emergency_access") && key == "emergency" && !slices.Contains(values, "no"):
			return granted
		case admitted:
			return unstated
		case slices.Contains(values, "no"):
			return denied
		}
	}
	return unstated
}

// oneWay returns whether each direction may be driven, as far as one-way rules go.
func oneWay(t tags) [2]bool {
	var open [2]bool
	switch t.first("oneway:emergency", "oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway") {
	case "yes", "true", "1":
		open[forward] = true
	case "-1", "reverse":
		open[backward] = true
	case "no", "false", "0", "reversible", "alternating":
		open = [2]bool{true, true}
	default:
		implied := t.is("junction", "roundabout", "circular") || t.is("highway", "motorway", "motorway_link")
		open = [2]bool{true, !implied}
	}
	for _, d := range directions {
		open[d] = open[d] || t.is("emergency"+d.suffix(), "yes", "designated")
	}
	return open
}

// passable are the barriers that a crew drives through, or opens. Any other stops it.
var passable = []string{"", "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate",
	"toll_booth", "border_control", "checkpoint", "sally_port", "cattle_grid", "height_restrictor", "arch", "bus_trap", "sump_buster", "spikes", "coupure"}

// blocks reports whether a node on a road stops an emergency vehicle.
func blocks(t tags) bool {
	if !t.marked("barrier") && t.get("highway") != "" {
		return false // The access tags of a crossing are for those who cross.
	}
	switch permissionOf(t, "") {
	case granted:
		return t.is("locked", "yes") && !t.marked("emergency")
	case denied:
		return true
	}
	switch {
	case t.is("locked", "yes"):
		return true
	case t.is("barrier", "bollard"):
		return !t.is("bollard", "rising", "removable", "foldable")
	case t.is("barrier", "kerb"):
		return t.is("kerb", "raised") && t.get("highway") == ""
	}
	return !t.is("barrier", passable...)
}

// level is a road's height among those that it passes: its layer, or else 1 on a bridge and -1 in a tunnel.
func level(t tags) int {
	if layer, err := strconv.ParseInt(t.get("layer"), 10, 8); err == nil {
		return int(layer)
	}
	switch {
	case t.marked("bridge"):
		return 1
	case inTunnel(t):
		return -1
	}
	return 0
}

func inTunnel(t tags) bool { return t.marked("tunnel") && !t.is("tunnel", "building_passage") }

// noAccess reports whether a road is one that nobody gets onto from the land beside it.
func noAccess(t tags) bool {
	return t.is("highway", "motorway", "motorway_link") || t.is("motorroad", "yes") || t.is("expressway", "yes") || t.marked("bridge") || inTunnel(t)
}
