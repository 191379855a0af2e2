#!/bin/bash
# Runs `vagrant up playground` with no box, with Podman in Docker's place, and checks what comes of it.
# As root on Debian, after npm ci, with the whole Git history and with ports 28080 and 29200 free.
set -euo pipefail
shopt -s inherit_errexit
cd "$(dirname "$0")/../.."
source scripts/playground/tools.sh
source scripts/package/podman.sh
need_packages vagrant

# The last release whose Docker playground had no node.
earlier_release=6db2bed
repository=$PWD
checkout=$work/checkout
export VAGRANT_HOME=$work/vagrant VAGRANT_CHECKPOINT_DISABLE=1
# A closed port stands for the box registry.
export VAGRANT_SERVER_URL=http://127.0.0.1:9
export RELATEIT_BASE=$base OPENSEARCH_IMAGE=localhost/relateit-opensearch
trap 'set +e; (cd "$checkout" && vagrant destroy -f) &>/dev/null; rm -rf "$work"' EXIT

# The tests' node, at the path and with the owner that it has in OpenSearch's own image, and readable by nobody else.
make_opensearch_image() {
  local home
  home=$(npm run --silent opensearch -- home)
  tar -C "$home" -c --owner=1000 --group=1000 --mode=o-rwx --transform 's|^\.|usr/share/opensearch|' . |
    podman import --quiet - $OPENSEARCH_IMAGE >/dev/null
}

update_checkout() {
  (cd "$repository" && git ls-files -z --cached --others --exclude-standard | tar -c --null -T -) | tar -x -C "$checkout"
}

container() { cat .vagrant/machines/playground/docker/id; }
state() { podman inspect --format '{{.State.Status}} {{.State.ExitCode}}' "$(container)"; }
stopped() { [[ $(state) == exited* ]]; }
node_api() { curl -fsS --noproxy '*' --max-time 20 "http://127.0.0.1:29200$1"; }
baskets() { ask /v1/stats | jq .baskets; }
has_baskets() { [[ $(baskets) == "$1" ]]; }
node_has_kite() { node_api '/_search?q=kite' | jq -e '.hits.total.value > 0'; }
finds_kite() { [[ $(related kite) == string ]]; }
said() { grep -c "$1" "$work/output"; }

# Runs the first shell block under that heading of the guide.
follow_guide() {
  awk -v heading="## $1" '$0 == heading { found = 1 } inside && /^```/ { exit } inside; found && /^```sh/ { inside = 1 }' \
    docs/servers/playground.md >"$work/guide.sh"
  quietly bash -e "$work/guide.sh"
}

make_opensearch_image
mkdir "$checkout"
update_checkout
cd "$checkout"

echo '== a new playground'
quietly vagrant up playground
expect 'with no box, vagrant up takes Docker' docker "$(ls .vagrant/machines/playground)"
expect 'it says where OpenSearch is' 1 "$(said 'OpenSearch at http://localhost:29200/')"
expect 'the example orders are loaded' 4 "$(related tent | wc -w)"
expect 'results carry their documents' true "$(ask /searching/frequentlyrelatedto/tent | jq '.results[0] | has("source")')"
expect 'the node answers on port 29200' 'opensearch relateditems' \
  "$(node_api / | jq -r '"\(.version.distribution) \(.cluster_name)"')"
expect 'the sidecar follows that node' 'opensearch following' "$(ask /v1/stats | jq -r '"\(.store) \(.mirror.state)"')"
expect 'both ports are on loopback only' '127.0.0.1:28080 127.0.0.1:29200' \
  "$(podman port "$(container)" | cut -d ' ' -f 3 | sort | xargs)"
examples=$(baskets)
expect 'a basket is accepted' 202 "$(post)"
eventually 60 node_has_kite
echo 'ok: the basket reaches the node'

quietly vagrant halt
expect 'vagrant halt stops it cleanly' 'exited 0' "$(state)"
quietly vagrant up
expect 'the basket outlasts vagrant halt' string "$(related kite)"
expect 'and nothing is counted twice' $((examples + 1)) "$(baskets)"

kill -KILL "$(podman top "$(container)" hpid comm | awk '$2 == "java" { print $1 }')"
eventually 60 stopped
expect 'when the node dies, the log says so' 1 "$(podman logs "$(container)" 2>&1 | grep -c '^OpenSearch ended')"
quietly vagrant reload
expect 'and the basket outlasts that too' string "$(related kite)"

volume=$(podman inspect --format '{{range .Mounts}}{{.Name}}{{end}}' "$(container)")
podman volume exists "$volume"
quietly vagrant destroy -f
expect 'vagrant destroy removes the data' '' "$(podman volume ls --quiet --filter "name=$volume")"

echo '== a playground of an earlier release'
git -C "$repository" archive $earlier_release | tar -x
quietly vagrant up playground
expect 'it is on the embedded store' embedded "$(ask /v1/stats | jq -r .store)"
expect 'it accepts a basket' 202 "$(post)"
quietly vagrant halt
update_checkout
quietly vagrant up playground
expect 'after an update it says that it has no node' 1 "$(said 'it has no OpenSearch')"
expect 'and it keeps its basket' string "$(related kite)"

follow_guide 'A playground from an earlier version'
eventually 60 node_has_kite
eventually 60 finds_kite
eventually 60 has_baskets $((examples + 1))
echo "ok: the guide's steps move every basket to a node, once"
echo "All passed in $SECONDS s."
