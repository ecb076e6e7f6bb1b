# shellcheck shell=bash
# A throw-away PostgreSQL on loopback, for tests and benchmarks. Source this file, call start_postgres, and call
# stop_postgres on exit. It exports EEGSEARCH_TEST_DATABASE (unless set already) and EEGSEARCH_TEST_POSTGRES_BIN.

postgres_home=

find_postgres() {
  local folder
  for folder in "$(dirname "$(command -v initdb || echo /none/initdb)")" \
    /usr/lib/postgresql/*/bin /usr/pgsql-*/bin /opt/homebrew/opt/postgresql*/bin /usr/local/opt/postgresql*/bin; do
    if [[ -x $folder/initdb && -x $folder/pg_ctl ]]; then
      export EEGSEARCH_TEST_POSTGRES_BIN=$folder
    fi
  done
  [[ -n ${EEGSEARCH_TEST_POSTGRES_BIN:-} ]]
}

install_postgres() {
  if ((EUID == 0)) && command -v apt-get >/dev/null; then
    echo "Installing PostgreSQL for the tests." >&2
    apt-get update -qq >&2
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends postgresql >&2
  fi

  find_postgres || {
    cat >&2 <<'TEXT'
error: the tests need the PostgreSQL server programs. Install them with one of
  sudo apt-get install postgresql
  sudo dnf install postgresql-server
  brew install postgresql
or set EEGSEARCH_TEST_DATABASE to postgresql://user@host:port/name, for a user who may create databases.
TEXT
    return 1
  }
}

# PostgreSQL refuses to run as root.
as_postgres_owner() {
  if ((EUID == 0)); then (cd / && runuser -u nobody -- "$@"); else "$@"; fi
}

start_postgres() {
  if [[ -n ${EEGSEARCH_TEST_DATABASE:-} ]]; then
    find_postgres || true
    return
  fi

  find_postgres || install_postgres
  postgres_home=$(mktemp -d /tmp/eegsearch-postgres.XXXXXX)
  local password port
  password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
  echo "$password" >"$postgres_home/password"
  ((EUID != 0)) || chown -R nobody "$postgres_home"
  as_postgres_owner "$EEGSEARCH_TEST_POSTGRES_BIN/initdb" --pgdata "$postgres_home/data" --username eegsearch \
    --pwfile "$postgres_home/password" --auth scram-sha-256 --encoding UTF8 --no-locale --no-sync >/dev/null

  for _ in {1..20}; do
    port=$((20000 + RANDOM % 12000))
    if as_postgres_owner "$EEGSEARCH_TEST_POSTGRES_BIN/pg_ctl" start --wait --pgdata "$postgres_home/data" --log "$postgres_home/log" \
      --options "-c listen_addresses=127.0.0.1 -c port=$port -c unix_socket_directories='' -c max_connections=300" >/dev/null 2>&1; then
      export EEGSEARCH_TEST_DATABASE=postgresql://eegsearch:$password@127.0.0.1:$port/postgres
      return
    fi
  done

  echo "error: PostgreSQL did not start:" >&2
  tail -n 5 "$postgres_home/log" >&2
  return 1
}

stop_postgres() {
  [[ -n $postgres_home ]] || return 0
  as_postgres_owner "$EEGSEARCH_TEST_POSTGRES_BIN/pg_ctl" stop --mode immediate --pgdata "$postgres_home/data" >/dev/null 2>&1 || true
  rm -rf "$postgres_home"
}
