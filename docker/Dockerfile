# Build from the repository's root: docker build -f docker/Dockerfile -t pgsiting .
FROM node:22-slim AS assets
WORKDIR /web
COPY internal/api/web/package.json internal/api/web/libraries.json internal/api/web/fetch-libraries.js ./
RUN node fetch-libraries.js

FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=assets /web/libraries internal/api/web/libraries
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X github.com/pgsiting/pgsiting/internal/cli.version=${VERSION}" -o /pgsiting .

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /pgsiting /pgsiting
USER 65532:65532
EXPOSE 8080
ENV PGSITING_LOG_FORMAT=json
ENTRYPOINT ["/pgsiting"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
