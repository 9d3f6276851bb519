#!/usr/bin/env bash
# Writes a release archive for each platform into dist/, and the QGIS plugin, with their checksums.
# PLATFORMS (default: this machine's) is a list such as "linux/amd64 darwin/arm64".
set -euo pipefail
cd "$(dirname "$0")/.."

version=${VERSION:-$(git describe --tags --always --dirty 2>/dev/null || echo dev)}
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
make --no-print-directory --silent assets
rm -rf dist
mkdir dist

for platform in ${PLATFORMS:-$(go env GOOS)/$(go env GOARCH)}; do
  name=pgsiting-$version-${platform/\//-}
  mkdir -p "$stage/$name/schema"
  CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} go build -trimpath \
    -ldflags "-s -w -X github.com/pgsiting/pgsiting/internal/cli.version=$version" -o "$stage/$name/" .
  shopt -s nullglob
  cp -R README.md LICENSE* docs examples "$stage/$name/"
  cp schema/schema.graphql "$stage/$name/schema/"
  for licence in internal/api/web/libraries/*/LICENSE*; do
    mkdir -p "$stage/$name/licences"
    cp "$licence" "$stage/$name/licences/$(basename "$(dirname "$licence")").txt"
  done
  tar -C "$stage" -czf "dist/$name.tar.gz" "$name"
  echo "dist/$name.tar.gz"
done
go run ./qgis "dist/pgsiting-$version-qgis.zip" "$version"
echo "dist/pgsiting-$version-qgis.zip"
(cd dist && sha256sum -- *.tar.gz *.zip >SHA256SUMS)
