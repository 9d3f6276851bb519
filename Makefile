GOLANGCI_LINT = v2.15.0
PYTHON = $(shell find . -name '*.py' -not -path '*/node_modules/*')
WEB = internal/api/web
COMPILE = CGO_ENABLED=0 go build -o bin/pgsiting .

.PHONY: assets build demo serve test lint bench dist deps debian13 debian13-test debian13-bench

# The libraries of the web map and GraphiQL, for the binary to embed.
assets:
	@command -v npm >/dev/null || scripts/install.sh assets
	@command -v npm >/dev/null || { echo "The web map's libraries come from npm: install Node.js, or build without them with: go build"; exit 1; }
	node $(WEB)/fetch-libraries.js

build: assets
	$(COMPILE)

deps:
	scripts/install.sh database

demo: deps
	$(COMPILE)
	bin/pgsiting demo

serve: deps
	@command -v npm >/dev/null && node $(WEB)/fetch-libraries.js || echo "With no libraries from npm, the browser fetches the web map's from unpkg.com."
	$(COMPILE)
	bin/pgsiting demo --serve

test:
	scripts/install.sh database test
	go test -timeout 9m ./...

lint:
	scripts/install.sh lint
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "gofmt would change: $$unformatted"; exit 1; }
	go build ./...
	go vet ./...
	go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT) run ./...
	npm install --prefix scripts/ruff --no-package-lock --no-audit --no-fund --silent
	node scripts/ruff/check.js $(PYTHON)
	npm install --prefix $(WEB) --no-package-lock --no-audit --no-fund --ignore-scripts --silent
	npm run --prefix $(WEB) --silent lint
	/usr/bin/mypy --strict --ignore-missing-imports --follow-imports=skip $(PYTHON)

bench:
	scripts/install.sh database test bench
	go run ./bench $(SUITES)

# These three build a Debian 13 system on first use: see scripts/debian13.sh.
debian13:
	$(MAKE) debian13-test
	$(MAKE) debian13-bench

debian13-test:
	scripts/debian13.sh go test -timeout 30m $(or $(PACKAGES),./...)

debian13-bench:
	scripts/debian13.sh true
	$(MAKE) bench SUITES=route

dist:
	scripts/dist.sh
