#!/bin/bash
# Runs the Vagrantfile's provisioning for real on Debian 13 containers, and checks what comes of it.
# As root on Debian, after npm ci:
#   scripts/playground/check.sh [one] [care] [three] [rolling]
# With no argument it runs all four. Each stage starts from the machines that the one before left on disk.
# RELATEIT_KEEP_MACHINE=1 makes the first do so too, which saves installing its packages again.
set -euo pipefail
shopt -s inherit_errexit
cd "$(dirname "$0")/../.."
source scripts/playground/tools.sh
source scripts/playground/machines.sh
source scripts/playground/one-machine.sh
source scripts/playground/three-machines.sh

checkout=$work/checkout
archive=$work/opensearch.tar.gz
export VAGRANT_HOME=$work/vagrant-home VAGRANT_CWD=$checkout VAGRANT_CHECKPOINT_DISABLE=1
# These machines come from no box, so Debian's own Vagrant is new enough.
export RELATEIT_BOX=none
key=

# sidecar N PATH [CURL OPTION...], and the same for the node
sidecar() {
  in_hub curl -sS --noproxy '*' --max-time 20 ${key:+-H "Authorization: Bearer $key"} "${@:3}" \
    "${scheme:-http}://192.168.56.1$1:8080$2"
}
node_api() { in_hub curl -sS --noproxy '*' --max-time 20 "${@:3}" "http://192.168.56.1$1:9200$2"; }
status() { sidecar "$@" -o /dev/null -w '%{http_code}'; }

# answers N PATH JQ: whether the sidecar's reply satisfies the expression
answers() { sidecar "$1" "$2" | jq -e "$3"; }

# finds N ITEM RELATED: waits until the one basket with these two items is counted
finds() {
  eventually 120 answers "$1" "/searching/frequentlyrelatedto/$2" \
    ".results | map([.id, .frequency]) == [[\"$3\", \"1\"]]"
  echo "ok: machine $1 finds $3 for $2"
}

# follows N: waits until the sidecar answers searches from its mirror
follows() {
  eventually 120 answers "$1" /v1/stats '.mirror.state == "following"'
  echo "ok: the mirror on machine $1 is following"
}

# Writes local/vars.yml: what containers need, then the lines on standard input.
set_vars() { cat scripts/playground/container-vars.yml - >"$checkout/provisioning/local/vars.yml"; }

# logged NAME COMMAND...: runs a command in the hub, and shows the end of its output if it fails
logged() {
  in_hub "${@:2}" </dev/null &>"$work/$1.log" && return
  tail -n 40 "$work/$1.log" >&2
  return 1
}

changes_in() { grep -o 'changed=[0-9]*' "$work/$1.log" | paste -sd ' '; }

need_packages debootstrap systemd-container slirp4netns iproute2 vagrant openssh-client openssl curl jq
mkdir -p "$VAGRANT_HOME"
cp scripts/playground/provider.rb "$VAGRANT_HOME/Vagrantfile"
[[ -e $archive ]] || npm run --silent opensearch -- archive "$archive"
make_base

stages=("$@")
(($#)) || stages=(one care three rolling)
for stage in "${stages[@]}"; do
  declare -F "stage_$stage" >/dev/null || { echo "The stages are one, care, three and rolling." >&2; exit 2; }
done

make_hub
trap 'halt_all; jobs -p | xargs -r kill; ip netns delete $hub' EXIT
for stage in "${stages[@]}"; do
  echo "== $stage (at $SECONDS s)"
  # A copy, so that the user's own provisioning/local and .vagrant are left alone.
  rm -rf "$checkout" "$VAGRANT_HOME/data"
  mkdir -p "$checkout/provisioning/local"
  git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$checkout"
  "stage_$stage"
  halt_all
done
echo "All passed in $SECONDS s. The machines and logs are in $work."
