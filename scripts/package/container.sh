#!/bin/bash
# Builds the Dockerfile with Podman and uses the image: alone, then as Vagrant's playground without a box.
# As root on Debian, with ports 28080 and 29200 free. It needs no image registry: debootstrap makes the base.
set -euo pipefail
shopt -s inherit_errexit
cd "$(dirname "$0")/../.."
source scripts/playground/tools.sh
need_packages podman runc slirp4netns debootstrap docker-compose vagrant curl jq

work=$(mktemp -d -p /var/tmp)
base=localhost/relateit-base
name=relateit-check-$$
url=http://127.0.0.1:28080
export VAGRANT_HOME=$work/vagrant VAGRANT_DOTFILE_PATH=$work/project VAGRANT_CHECKPOINT_DISABLE=1
trap 'set +e; { vagrant destroy -f; podman rm -f -t 0 $name; podman volume rm $name; } &>/dev/null; rm -rf "$work"' EXIT

# These settings let Podman run on a host with cgroups v1 and low limits, and leave the host's network as it is.
export CONTAINERS_CONF=$work/containers.conf BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
cat >"$CONTAINERS_CONF" <<CONF
[containers]
netns = "slirp4netns"
default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
[engine]
runtime = "runc"
CONF
mkdir "$work/bin"
ln -s "$(command -v podman)" "$work/bin/docker"
export PATH=$work/bin:$PATH

# Debian 13 with its Node. It trusts the authorities that the host trusts, and uses its npm registry.
make_base() {
  local root=$work/root
  debootstrap --variant=minbase --include=ca-certificates trixie "$root" >/dev/null
  DEBIAN_FRONTEND=noninteractive chroot "$root" apt-get -qq install --no-install-recommends nodejs npm &>/dev/null
  chroot "$root" apt-get clean
  cp -rL /usr/local/share/ca-certificates "$root/usr/local/share/"
  chroot "$root" update-ca-certificates &>/dev/null
  printf 'registry=%s\ncafile=/etc/ssl/certs/ca-certificates.crt\n' "$(npm config get registry)" >"$root/root/.npmrc"
  # Unoptimised, SQLite compiles in a fraction of the time.
  tar -C "$root" -c . | podman import --quiet --change 'ENV CFLAGS=-O0' --change 'ENV CXXFLAGS=-O0' \
    --change 'ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin' - $base
}

quietly() { "$@" &>"$work/output" || { tail -n 40 "$work/output" >&2 && false; }; }
ask() { curl -sS --noproxy '*' --max-time 20 "$url$1" "${@:2}"; }
related() { ask "/searching/frequentlyrelatedto/$1" | jq -r '[.results[].id] | join(" ")'; }
post() { ask /indexing/index -d '{"items": ["kite", "string"]}' -o /dev/null -w '%{http_code}'; }
start() { quietly podman run --detach --replace --name $name -p 127.0.0.1:28080:8080 -v $name:/data "$@"; }

podman image exists $base || make_base
quietly podman build --build-arg BASE=$base --tag $name .
size() { podman image inspect --format '{{.Size}}' "$1"; }
echo "The image adds $((($(size $name) - $(size $base)) >> 20)) MB to its base."

start --read-only $name
eventually 60 podman healthcheck run $name
echo 'ok: the container is healthy, on a read-only root'
expect 'it does not run as root' 10001 "$(podman exec $name stat -c %u /proc/1)"
expect 'a basket is accepted' 202 "$(post)"
quietly podman stop --time 40 $name
expect 'SIGTERM stops it cleanly' 0 "$(podman inspect --format '{{.State.ExitCode}}' $name)"
start $name
eventually 60 podman healthcheck run $name
expect 'a new container finds the basket in the volume' string "$(related kite)"

start $name serve --data /data/cut-off --opensearch http://127.0.0.1:9
eventually 60 ask /health/live -f
expect 'without its cluster it is unhealthy' unhealthy "$(podman healthcheck run $name)"
quietly podman rm -f -t 0 $name
quietly podman untag $name

quietly docker-compose --file compose.yaml config
echo 'ok: the Compose file fits the schema'

RELATEIT_BASE=$base quietly vagrant up playground
expect 'with no box, vagrant up takes Docker' docker "$(ls "$work/project/machines/playground")"
expect 'the example orders are loaded' 4 "$(related tent | wc -w)"
expect 'the playground accepts a basket' 202 "$(post)"
quietly vagrant halt
quietly vagrant up
expect 'the basket outlasts vagrant halt' string "$(related kite)"
quietly vagrant destroy -f
echo 'All passed.'
