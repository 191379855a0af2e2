# shellcheck shell=bash
# What the checks of containers share: Podman in Docker's place, and a base image that needs no image registry.

need_packages podman runc slirp4netns debootstrap curl jq
work=$(mktemp -d -p /var/tmp)
base=localhost/relateit-base
url=http://127.0.0.1:28080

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

podman image exists $base || make_base
