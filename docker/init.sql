-- psql runs this as the superuser when the database is first created.
\getenv password PGSITING_PASSWORD

CREATE EXTENSION IF NOT EXISTS pgrouting CASCADE;
CREATE ROLE pgsiting LOGIN PASSWORD :'password';

-- The role owns the product's schemas, so it can migrate them.
CREATE SCHEMA siting AUTHORIZATION pgsiting;
CREATE SCHEMA siting_results AUTHORIZATION pgsiting;

-- This lets it create QGIS's table of default styles. No other role is given the right.
GRANT CREATE ON SCHEMA public TO pgsiting;

-- It may read what the superuser loads into schema city.
CREATE SCHEMA city;
GRANT USAGE ON SCHEMA city TO pgsiting;
ALTER DEFAULT PRIVILEGES IN SCHEMA city GRANT SELECT ON TABLES TO pgsiting;
