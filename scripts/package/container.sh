#!/bin/bash
# Builds the Dockerfile with Podman and uses the image. As root on Debian, with port 28080 free.
set -euo pipefail
shopt -s inherit_errexit
cd "$(dirname "$0")/../.."
source scripts/playground/tools.sh
source scripts/package/podman.sh
need_packages docker-compose

name=relateit-check-$$
trap 'set +e; { podman rm -f -t 0 $name; podman volume rm $name; } &>/dev/null; rm -rf "$work"' EXIT

start() { quietly podman run --detach --replace --name $name -p 127.0.0.1:28080:8080 -v $name:/data "$@"; }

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
echo 'All passed.'
