#!/usr/bin/env bash
# Installs the Debian packages that are missing from the named groups: database, assets, test, lint, bench, debian13.
set -euo pipefail

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian: install PostgreSQL, PostGIS and pgRouting yourself, with initdb on the PATH." >&2
  exit 0
fi

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

updated=
install() {
  local missing=() package
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}" >&2
  [ -n "$updated" ] || as_root apt-get update -qq
  updated=yes
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

newest_postgresql() {
  find /usr/lib/postgresql -path '*/bin/initdb' 2>/dev/null | cut -d/ -f5 | sort -n | tail -n 1 || true
}

for group in "$@"; do
  case $group in
    database)
      [ -n "$(newest_postgresql)" ] || install postgresql
      major=$(newest_postgresql)
      install "postgresql-$major-postgis-3" "postgresql-$major-postgis-3-scripts" "postgresql-$major-pgrouting" "postgresql-$major-pgrouting-scripts"
      ;;
    assets) command -v npm >/dev/null || install nodejs npm ;;
    test)
      install osm2pgrouting osmium-tool gdal-bin pgbouncer qgis python3-qgis qgis-providers chromium fonts-dejavu-core
      command -v npm >/dev/null || install nodejs npm
      ;;
    lint)
      install mypy
      command -v npm >/dev/null || install nodejs npm
      ;;
    bench) install python3-scipy ;;
    debian13) install debootstrap ;;
    *) echo "install.sh: there is no group \"$group\"; use database, assets, test, lint, bench or debian13" >&2; exit 2 ;;
  esac
done
