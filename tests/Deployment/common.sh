# shellcheck shell=bash
# What the checks in this folder share. Each works in a scratch folder, on loopback, and ends the processes that it started.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(mktemp -d /tmp/eegsearch-check.XXXXXX)
started=()

# shellcheck source=scripts/postgres.sh
source "$root/scripts/postgres.sh"

finish() {
  local status=$? index
  for ((index = ${#started[@]} - 1; index >= 0; index--)); do
    kill "${started[index]}" 2>/dev/null || true
    wait "${started[index]}" 2>/dev/null || true
  done
  stop_postgres
  if ((status == 0)); then echo "ok: $(basename "$0")"; else tail -n 15 "$scratch"/*.log >&2 || true; fi
  rm -rf "$scratch"
}
trap finish EXIT

cd "$scratch"
unset EEGSEARCH_SERVER EEGSEARCH_DATABASE
export EEGSEARCH=${EEGSEARCH:-$root/eegsearch} XDG_CACHE_HOME=$scratch/cache
export EEGSEARCH_TOKEN=client-$RANDOM$RANDOM-token EEGSEARCH_WORKER_TOKEN=worker-$RANDOM$RANDOM-token
PATH=$PATH:/usr/sbin

fail() {
  echo "error: $*" >&2
  exit 1
}

# needs WHERE-FROM PROGRAM...
needs() {
  local program
  for program in "${@:2}"; do
    command -v "$program" >/dev/null || fail "this check needs $program, from $1."
  done
}

# start NAME COMMAND...: runs it until the check ends, with its output in NAME.log.
start() {
  "${@:2}" >"$1.log" 2>&1 &
  started+=($!)
}

# within SECONDS COMMAND...: repeats the command until it succeeds.
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}" >/dev/null 2>&1; do
    ((SECONDS < deadline)) || fail "no success in $1 s: ${*:2}"
    sleep 0.2
  done
}

listens() { (: <>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

free_port() {
  local port
  until port=$((10000 + RANDOM % 10000)) && ! listens "$port"; do :; done
  echo "$port"
}

# start_coordinator NAME OPTION...: sets EEGSEARCH_SERVER to its address.
start_coordinator() {
  "$EEGSEARCH" --version >/dev/null
  start "$1" "$EEGSEARCH" coordinator --port 0 --http-port 0 "${@:2}"
  within 60 grep -q 'gRPC on' "$1.log"
  EEGSEARCH_SERVER=$(grep -o -m 1 'gRPC on [^,]*' "$1.log")
  export EEGSEARCH_SERVER=${EEGSEARCH_SERVER#gRPC on }
}

# The latest search must have finished, with the results of an undisturbed local run of this file.
expect_results_of() {
  "$EEGSEARCH" results latest --json >served.json
  env -u EEGSEARCH_SERVER "$EEGSEARCH" run "$1" --database local.db --json >local.json 2>local.log
  jq --exit-status --slurpfile local local.json '.state == "finished" and .results == $local[0].results' served.json >/dev/null ||
    fail "the results differ from those of a local run."
}
