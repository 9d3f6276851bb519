# A pgRouting database, the server and a worker. See docs/operations.md.
name: pgsiting

x-pgsiting: &pgsiting
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    PGHOST: database
    PGDATABASE: city
    PGUSER: pgsiting
    PGPASSWORD: ${PGSITING_PASSWORD:?set it to a password for the role pgsiting}
    PGSITING_WRITE_TOKENS: ${PGSITING_WRITE_TOKENS:?set it to a token of at least 16 characters}
    PGSITING_READ_TOKENS: ${PGSITING_READ_TOKENS:-}
  depends_on:
    database:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  # Longer than --drain, so that unfinished runs go back to the queue.
  stop_grace_period: 30s

services:
  database:
    image: pgrouting/pgrouting:16-3.5-3.8
    environment:
      POSTGRES_DB: city
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a password for the superuser postgres}
      PGSITING_PASSWORD: ${PGSITING_PASSWORD:?set it to a password for the role pgsiting}
    ports: ["127.0.0.1:5432:5432"]
    shm_size: 256mb
    volumes:
      - data:/var/lib/postgresql/data
      - ./init.sql:/docker-entrypoint-initdb.d/50-pgsiting.sql:ro
    healthcheck:
      # Over TCP, which is off until the first start has run init.sql.
      test: [CMD, pg_isready, --host, 127.0.0.1]
      interval: 2s
      retries: 60
    restart: unless-stopped

  server:
    <<: *pgsiting
    command: [serve, --listen, "0.0.0.0:8080", --no-worker]
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *pgsiting
    command: [worker]

volumes:
  data:
