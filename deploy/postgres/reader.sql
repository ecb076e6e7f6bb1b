-- The role that Grafana signs in as: it can read the dashboard views and nothing else.
-- Run it with psql as the database's owner, with GRAFANA_DATABASE_PASSWORD set, before or after the first coordinator starts.
\getenv password GRAFANA_DATABASE_PASSWORD

SELECT 'CREATE ROLE eegsearch_reader' WHERE NOT EXISTS (SELECT FROM pg_roles WHERE rolname = 'eegsearch_reader') \gexec
ALTER ROLE eegsearch_reader LOGIN PASSWORD :'password';
ALTER ROLE eegsearch_reader SET default_transaction_read_only = on;
ALTER ROLE eegsearch_reader SET statement_timeout = '30s';

CREATE SCHEMA IF NOT EXISTS dashboard;
GRANT USAGE ON SCHEMA dashboard TO eegsearch_reader;
GRANT SELECT ON ALL TABLES IN SCHEMA dashboard TO eegsearch_reader;
ALTER DEFAULT PRIVILEGES IN SCHEMA dashboard GRANT SELECT ON TABLES TO eegsearch_reader;
