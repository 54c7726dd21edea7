# Sourced by the scripts that test, lint and measure: installs what is missing, and starts a private Redis and PostgreSQL.

postgres_bin() {
  local found
  found=$(ls -d /usr/lib/postgresql/*/bin/initdb /usr/pgsql-*/bin/initdb 2>/dev/null | sort -V | tail -n 1)
  found=${found:-$(command -v initdb)} && dirname "$found"
}

chromium_path() {
  local name
  for name in "${MINTER_TEST_CHROMIUM:-}" chromium chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
    [ -n "$name" ] && command -v "$name" && return
  done
}

has() {
  case $1 in
    postgresql) postgres_bin ;;
    chromium) chromium_path ;;
    nodejs) command -v node ;;
    nginx-light) PATH=$PATH:/usr/sbin command -v nginx ;;
    iproute2) PATH=$PATH:/usr/sbin:/sbin command -v ip ;;
    pgbouncer) PATH=$PATH:/usr/sbin command -v pgbouncer ;;
    python3-aiosmtpd) /usr/bin/python3 -c 'import aiosmtpd' ;;
    systemd) command -v systemd-analyze ;;
    tinyproxy-bin) command -v tinyproxy ;;
    *) command -v "$1" ;;
  esac >/dev/null 2>&1
}

# need PACKAGE...: installs these Debian packages unless their programs are there.
need() {
  local missing=() package root=()
  for package in "$@"; do has "$package" || missing+=("$package"); done
  [ ${#missing[@]} -eq 0 ] && return
  [ "$(id -u)" -eq 0 ] || root=(sudo)
  if ! command -v apt-get >/dev/null || { [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; }; then
    echo "Install these and run again: ${missing[*]}" >&2
    exit 1
  fi
  echo "Installing ${missing[*]}"
  "${root[@]}" apt-get update -qq
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

conda_programs=${XDG_CACHE_HOME:-$HOME/.cache}/minter-tests

# need_from_conda NAME...: installs each of these lines of tests/conda.txt in $conda_programs/NAME, unless it is there as written.
need_from_conda() {
  local name packages prefix
  for name in "$@"; do
    read -ra packages < <(sed -n "s/^$name: //p" tests/conda.txt)
    prefix=$conda_programs/$name
    [ "$(cat "$prefix/installed" 2>/dev/null)" != "${packages[*]}" ] || continue
    if ! command -v micromamba >/dev/null; then
      echo "Install micromamba and run again: this takes ${packages[*]} from conda-forge. Plain scripts/test does without it." >&2
      exit 1
    fi
    echo "Installing ${packages[*]} in $prefix"
    rm -rf "$prefix"
    # Python compiles the few modules that it loads, which is quicker than compiling them all now.
    micromamba create --quiet --yes --no-pyc --prefix "$prefix" --override-channels --channel conda-forge "${packages[@]}"
    echo "${packages[*]}" >"$prefix/installed"
  done
}

# Below the range that the system gives to outgoing connections.
free_port() {
  local port
  while port=$((20000 + RANDOM % 5000)); (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do :; done
  echo "$port"
}

# PostgreSQL refuses to run as root.
as_postgres() {
  if [ "$(id -u)" -eq 0 ]; then (cd / && setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"); else "$@"; fi
}

# start_services [POSTGRES OPTION...]: sets the MINTER_TEST_* variables. Call stop_services when done.
start_services() {
  local port
  services=$(mktemp -d /tmp/minter-services.XXXXXX)
  chmod 755 "$services"
  mkdir "$services/redis" "$services/postgres"
  [ "$(id -u)" -ne 0 ] || chown nobody "$services/postgres"

  port=$(free_port)
  redis-server --bind 127.0.0.1 --port "$port" --dir "$services/redis" --save '' --appendonly yes >"$services/redis.log" &
  redis_pid=$!
  for _ in $(seq 100); do redis-cli -p "$port" ping >/dev/null 2>&1 && break; sleep 0.1; done
  export MINTER_TEST_REDIS="redis://127.0.0.1:$port"

  port=$(free_port)
  MINTER_TEST_POSTGRES_BIN=$(postgres_bin)
  as_postgres "$MINTER_TEST_POSTGRES_BIN/initdb" -D "$services/postgres" -U minter -A trust -E UTF8 --locale=C --no-sync >/dev/null
  as_postgres "$MINTER_TEST_POSTGRES_BIN/pg_ctl" -D "$services/postgres" -l "$services/postgres/log" -w start \
    -o "-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c max_connections=400 $*" >/dev/null
  export MINTER_TEST_POSTGRES="postgres://minter@127.0.0.1:$port/postgres" MINTER_TEST_POSTGRES_BIN
}

stop_services() {
  [ -n "${services:-}" ] || return 0
  if [ -n "${redis_pid:-}" ]; then kill "$redis_pid" 2>/dev/null && wait "$redis_pid" || true; fi
  as_postgres "${MINTER_TEST_POSTGRES_BIN:-}/pg_ctl" -D "$services/postgres" -m immediate stop >/dev/null 2>&1 || true
  rm -rf "$services"
}
