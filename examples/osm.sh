#!/usr/bin/env bash
# Takes an OpenStreetMap extract to a siting result. See docs/openstreetmap.md.
set -euo pipefail

usage() {
    cat >&2 <<END
usage: $0 [--load-only] EXTRACT [NEW_STATIONS]

Loads the roads, turn restrictions, buildings and fire stations of EXTRACT (.osm.pbf, .osm or
.osm.bz2) into schema osm, and asks where NEW_STATIONS more (default 3) should stand.
The database comes from DATABASE_URL or the PG* variables.
END
    exit 2
}
fail() { echo "$0: $*" >&2; exit 1; }
say() { echo "$*" >&2; }

solve=true
if [[ ${1:-} == --load-only ]]; then solve=false; shift; fi
[[ $# == 1 || $# == 2 ]] || usage
extract=$1 new=${2:-3}
[[ $new =~ ^[0-9]+$ ]] || usage
[[ -r $extract ]] || fail "cannot read $extract"

here=$(cd "$(dirname "$0")" && pwd)
pgsiting=${PGSITING:-pgsiting}
profile=${OSM2PGROUTING_CONFIG:-/usr/share/osm2pgrouting/mapconfig_for_cars.xml}
for tool in psql osmium osm2pgrouting ogr2ogr; do
    command -v $tool >/dev/null || fail "$tool is missing; install postgresql-client, osmium-tool, osm2pgrouting and gdal-bin"
done
! $solve || command -v "$pgsiting" >/dev/null || fail "pgsiting is not on the PATH; set PGSITING to the binary"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# osm2pgrouting takes no URL, so all the tools get the connection through the PG* variables.
url=${DATABASE_URL:-}
if [[ $url =~ ^[a-z]+://[^:/@]*:([^@]*)@ || $url =~ [?\&]password=([^\&]*) ]]; then
    printf -v PGPASSWORD %b "${BASH_REMATCH[1]//%/\\x}"
    export PGPASSWORD
fi
connection=$(psql -X ${url:+"$url"} -c '\echo :HOST' -c '\echo :PORT' -c '\echo :USER' -c '\echo :DBNAME')
{ read -r PGHOST; read -r PGPORT; read -r PGUSER; read -r PGDATABASE; } <<<"$connection"
export PGHOST PGPORT PGUSER PGDATABASE
sql() { psql -XqAt -v ON_ERROR_STOP=1 "$@"; }
quietly() { "$@" >"$work/log" 2>&1 || { tail -n 20 "$work/log" >&2; fail "$1 failed"; }; }

sql -f "$here/osm/schema.sql"

say "Loading roads"
osmium tags-filter "$extract" w/highway -o "$work/roads.osm"
# osm2pgrouting does not quote a password that it finds. Given an empty one, libpq reads the password file.
if [[ -n ${PGPASSWORD:-} ]]; then
    (umask 077; printf '*:*:*:*:%s\n' "$(sed 's/[\\:]/\\&/g' <<<"$PGPASSWORD")" >"$work/pgpass")
    export PGPASSFILE=$work/pgpass
    unset PGPASSWORD
fi
quietly osm2pgrouting -f "$work/roads.osm" -c "$profile" --schema osm \
    -h "$PGHOST" -p "$PGPORT" -U "$PGUSER" -d "$PGDATABASE" -W "''"

say "Loading buildings and fire stations"
osmium tags-filter "$extract" wr/building nwr/amenity=fire_station -o "$work/places.osm.pbf"
for layer in points multipolygons; do
    quietly ogr2ogr -f PostgreSQL PG: "$work/places.osm.pbf" $layer -nln "osm.raw_$layer" -lco GEOMETRY_NAME=geom
done
sql -f "$here/osm/places.sql"

say "Loading turn restrictions"
osmium tags-filter -R "$extract" r/type=restriction -f opl,add_metadata=false | sql -f "$here/osm/restrictions.sql"

stations=$(sql -c 'SELECT count(*) FROM osm.fire_stations')
sql >&2 <<'END'
SELECT format('Schema osm has %s edges, %s turn bans, %s points of demand, %s fire stations and %s candidates.',
    (SELECT count(*) FROM osm.ways), (SELECT count(*) FROM osm.restrictions), (SELECT count(*) FROM osm.demand),
    (SELECT count(*) FROM osm.fire_stations), (SELECT count(*) FROM osm.candidates));
END
$solve || exit 0

existing=
((stations == 0)) || existing='"stations": {"table": "osm.fire_stations"},'
"$pgsiting" solve - <<END
{
  "name": "osm",
  "demand": {"table": "osm.demand"},
  $existing
  "candidates": {"table": "osm.candidates"},
  "travel": {"roads": {"table": "osm.ways", "cost": "cost_s", "reverseCost": "reverse_cost_s",
                       "restrictions": {"table": "osm.restrictions"}}},
  "model": {"kind": "MEDIAN"},
  "open": $((stations + 10#$new))
}
END
