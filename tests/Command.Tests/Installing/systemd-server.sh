# Plays a fresh server under scripts/offline, with mounts of its own: follows ./recipe, and then ./visit.
# systemd's own programs enable and verify the unit. No service manager runs, so this script starts what the unit says.
set -euo pipefail
[ "${1:-}" = inside ] || exec unshare --mount bash "$0" inside

mkdir -p server/etc/{caddy,systemd/system} server/usr/local/bin server/var/{lib,cache} server/credentials
cp /etc/{passwd,group,hosts} server/etc
for folder in /usr/local/bin /var/lib /var/cache /etc; do mount --bind "server$folder" "$folder"; done
trap 'kill $(jobs -p) 2>/dev/null; wait' EXIT

start_unit() {
  local unit=/etc/systemd/system/$1.service credential
  SYSTEMD_OFFLINE=1 command systemctl enable "$1"
  systemd-analyze verify --man=no "$unit"
  credential=$(sed -n 's/^LoadCredential=//p' "$unit")
  install -m 400 "${credential#*:}" "server/credentials/${credential%%:*}"
  env --chdir=/ -i CREDENTIALS_DIRECTORY="$PWD/server/credentials" \
    $(sed -n 's/^Environment=//p' "$unit") $(sed -n 's/^ExecStart=//p' "$unit") >&2 &
}

# With an authority of its own, since no public one is in reach.
start_caddy() {
  printf '{\nadmin off\nlocal_certs\nskip_install_trust\n}\nimport /etc/caddy/Caddyfile\n' >server/Caddyfile
  XDG_DATA_HOME=$PWD/server caddy run --config server/Caddyfile 2>server/caddy.log &
}

systemctl() {
  case $* in
    'enable --now minter') start_unit minter ;;
    'reload caddy') start_caddy ;;
    *) echo "This server cannot play: systemctl $*" >&2; exit 1 ;;
  esac
}

get() {
  curl --silent --show-error --fail --cacert server/caddy/pki/authorities/local/root.crt --resolve keys.example.org:443:127.0.0.1 \
    "https://keys.example.org$1" "${@:2}"
}

# The strictest that an organizer's files may be. The unit's user owns none of them.
chmod -R go= workshops .env
umask 077
source recipe

for _ in $(seq 600); do get /readyz >/dev/null 2>&1 && break; sleep 0.1; done
source visit
