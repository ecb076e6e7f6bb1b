-- The role that Grafana signs in as: it can read the dashboard views and nothing else.
-- Run it with psql and GRAFANA_DATABASE_PASSWORD set, before or after the first coordinator starts, as an administrator or
-- as the database's owner. If coordinators sign in as another role than the owner, add: --set coordinator=ROLE
\set ON_ERROR_STOP on
BEGIN;
\if :{?coordinator}
\else
  SELECT pg_get_userbyid(datdba) AS coordinator FROM pg_database WHERE datname = current_database() \gset
\endif

SELECT rolsuper OR rolcreaterole AS makes_roles, EXISTS (SELECT FROM pg_roles WHERE rolname = 'eegsearch_reader') AS has_reader
FROM pg_roles WHERE rolname = current_user \gset
\if :makes_roles
  \set password ''
  \getenv password GRAFANA_DATABASE_PASSWORD
  SELECT 'DO $$ BEGIN RAISE ''Set GRAFANA_DATABASE_PASSWORD first.''; END $$' WHERE :'password' = '' \gexec
  SELECT 'CREATE ROLE eegsearch_reader' WHERE NOT :'has_reader' \gexec
  ALTER ROLE eegsearch_reader LOGIN PASSWORD :'password';
  ALTER ROLE eegsearch_reader SET default_transaction_read_only = on;
  ALTER ROLE eegsearch_reader SET statement_timeout = '30s';
\elif :has_reader
  \echo This user may not change roles, so eegsearch_reader keeps its password.
\else
  DO $$ BEGIN RAISE 'This user may not create the role eegsearch_reader. Run this file as an administrator.'; END $$;
\endif

-- The coordinator's migration makes the views, so the schema and the default privileges must be its role's.
CREATE SCHEMA IF NOT EXISTS dashboard AUTHORIZATION :"coordinator";
ALTER SCHEMA dashboard OWNER TO :"coordinator";
GRANT USAGE ON SCHEMA dashboard TO eegsearch_reader;
GRANT SELECT ON ALL TABLES IN SCHEMA dashboard TO eegsearch_reader;
ALTER DEFAULT PRIVILEGES FOR ROLE :"coordinator" IN SCHEMA dashboard GRANT SELECT ON TABLES TO eegsearch_reader;
COMMIT;
