#!/usr/bin/env bash
# Takes an OpenStreetMap extract to a siting result. See docs/openstreetmap.md.
set -euo pipefail

usage() {
    cat >&2 <<END
usage: $0 [--load-only] EXTRACT [NEW_STATIONS]

Loads the roads, turn restrictions, buildings and fire stations of EXTRACT (.osm.pbf, .osm, .osm.gz or
.osm.bz2) into schema osm, and asks where NEW_STATIONS more (default 3) should stand.
The database comes from DATABASE_URL or the PG* variables.
END
    exit 2
}
fail() { echo "$0: $*" >&2; exit 1; }

solve=true
if [[ ${1:-} == --load-only ]]; then solve=false; shift; fi
[[ $# == 1 || $# == 2 ]] || usage
extract=$1 new=${2:-3}
[[ $new =~ ^[0-9]+$ ]] || usage
[[ -r $extract ]] || fail "cannot read $extract"

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The binary is the one named, the one on the PATH, a fresh build of this checkout, or the one that came with this file.
if [[ -n ${PGSITING:-} ]]; then
    pgsiting=$PGSITING
elif command -v pgsiting >/dev/null; then
    pgsiting=pgsiting
elif [[ -f $root/go.mod ]] && command -v go >/dev/null; then
    pgsiting=$work/pgsiting
    go -C "$root" build -buildvcs=false -o "$pgsiting" .
elif [[ -f $root/pgsiting ]]; then
    pgsiting=$root/pgsiting
else
    pgsiting=$root/bin/pgsiting
fi
command -v "$pgsiting" >/dev/null || fail "pgsiting is not on the PATH; set PGSITING to the binary"

# The speeds are those of osm2pgrouting's profile for cars, or of the profile that OSM2PGROUTING_CONFIG names.
speeds=motorway=130,motorway_link=130,trunk=110,trunk_link=110,primary=90,primary_link=90,secondary=90,secondary_link=90
speeds+=,tertiary=90,tertiary_link=90,unclassified=90,residential=50,service=50,road=50,living_street=20
if [[ -n ${OSM2PGROUTING_CONFIG:-} ]]; then
    [[ -r $OSM2PGROUTING_CONFIG ]] || fail "cannot read $OSM2PGROUTING_CONFIG, which OSM2PGROUTING_CONFIG names"
    # A class that the profile lacks is left out. Each record is one XML tag.
    speeds=$(sed 's/=[0-9]*/=0/g' <<<"$speeds")$(awk -v RS='>' -v known=",$speeds,busway=,track=,pedestrian=,footway=,cycleway=,path=,bridleway=" '
        function attribute(key, parts) {
            if (!match($0, "[ \t\n]" key "=[\"\047][^\"\047]*")) return ""
            split(substr($0, RSTART, RLENGTH), parts, /["\047]/)
            return parts[2]
        }
        /<!--/ { comment = 1 }
        comment { comment = $0 !~ /--$/; next }
        /<tag_name/ { highway = attribute("name") == "highway" }
        /<tag_value/ && highway && index(known, "," attribute("name") "=") {
            printf ",%s=%s", attribute("name"), attribute("maxspeed") == "" ? 50 : attribute("maxspeed")
        }' "$OSM2PGROUTING_CONFIG")
fi

"$pgsiting" import --replace --stations fire --speed "$speeds" --scenario "$work/imported.json" -- "$extract" | sed '/^Saved the scenario/d' >&2
$solve || exit 0

# The new stations are chosen among osm.candidates, which can be edited.
if ((10#$new == 0)); then
    grep -q '"stations"' "$work/imported.json" || fail "$extract has no fire station; ask for at least one new one"
    "$pgsiting" solve "$work/imported.json" --name osm
else
    sed '1s/{/{"candidates": {"table": "osm.candidates"},/' "$work/imported.json" | "$pgsiting" solve - --name osm --add $((10#$new))
fi
