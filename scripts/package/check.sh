#!/bin/bash
# Installs the package outside the checkout, from its tarball and from a git URL, and uses it: on this Node
# and npm, then on the newest LTS with the newest npm. Run it after npm ci. The git URL is that of HEAD.
set -euo pipefail
shopt -s inherit_errexit
cd "$(dirname "$0")/../.."

newest_lts=26
checkout=$PWD
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill; rm -rf "$work"' EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

quietly() { "$@" &>"$work/output" || fail "$*"$'\n'"$(tail -n 40 "$work/output")"; }

# SQLite's install script looks here before it downloads or compiles, so each Node compiles at most once.
export npm_config_better_sqlite3_local_prebuilds=$work/prebuilds
keep_sqlite_of() {
  local name
  name=$(cd "$1" && node -p '["better-sqlite3", "v" + require("./package.json").version,
    "node", "v" + process.versions.modules, process.platform, process.arch].join("-")')
  mkdir -p "$work/prebuilds"
  tar -czf "$work/prebuilds/$name.tar.gz" -C "$1" build/Release/better_sqlite3.node
}

# try_demo WHAT RELATEIT: the demo needs the examples, the shop page and the widget to be in the package
try_demo() {
  local server url='' path
  "$2" demo --port 0 &>"$work/demo.log" &
  server=$!
  for _ in {1..300}; do
    url=$(grep -o -m 1 'http://[^/]*' "$work/demo.log") && break
    kill -0 $server 2>/dev/null || break
    sleep 0.1
  done
  [[ $url ]] || fail "$1: the demo did not start: $(<"$work/demo.log")"
  for path in shop/{,main.js,pictures/pegs.svg} storefront/{widget.js,'related?item=stove'}; do
    quietly curl -fsS --noproxy '*' "$url/$path"
  done
  jq -e '.products | length == 4' "$work/output" >/dev/null || fail "$1: the demo gave $(<"$work/output")"
  kill $server
  wait $server || fail "$1: the demo did not stop cleanly: $(<"$work/demo.log")"
}

# use WHAT RELATEIT EXAMPLES: serve, import, related, the explorer page and the demo
use() {
  local data server url=
  data=$(mktemp -d -p "$work")
  "$2" serve --port 0 --data "$data" &>"$work/serve.log" &
  server=$!
  for _ in {1..300}; do
    url=$(grep -o -m 1 '"url":"[^"]*' "$work/serve.log" | cut -d '"' -f 4) && break
    kill -0 $server 2>/dev/null || break
    sleep 0.1
  done
  [[ $url ]] || fail "$1: serve did not start: $(<"$work/serve.log")"
  quietly "$2" import "$3/orders.csv" --url "$url"
  quietly "$2" related tent --url "$url" --json
  jq -e '.results[0].frequency > 1' "$work/output" >/dev/null || fail "$1: related printed $(<"$work/output")"
  quietly curl -fsS --noproxy '*' "$url/"
  grep -qi '<html' "$work/output" || fail "$1: the explorer page is missing"
  kill $server
  wait $server || fail "$1: serve did not stop cleanly: $(<"$work/serve.log")"
  try_demo "$1" "$2"
  echo "ok: $1, Node $(node --version), npm $(npm --version)"
}

from_tarball() {
  local prefix
  prefix=$(mktemp -d -p "$work")
  quietly npm install --global --prefix "$prefix" --allow-scripts=better-sqlite3 "$tarball"
  use 'a global install of the tarball' "$prefix/bin/relateit" "$prefix/lib/node_modules/relateit-sidecar/examples"
  keep_sqlite_of "$prefix/lib/node_modules/relateit-sidecar/node_modules/better-sqlite3"
}

from_git() {
  cd "$(mktemp -d -p "$work")"
  echo '{"allowScripts": {"better-sqlite3": true}}' >package.json
  quietly npm install --allow-git=root "git+file://$work/repository"
  use "a project's install of the git URL" node_modules/.bin/relateit node_modules/relateit-sidecar/examples
  cd "$work"
}

# The way to a global install of a git URL.
pack_git() {
  mkdir "$work/packed"
  quietly npm pack --allow-git=all --pack-destination "$work/packed" "git+file://$work/repository"
  quietly tar -tzf "$work"/packed/*.tgz package/dist/cli/main.js
  echo 'ok: the git URL packs'
}

without_install_scripts() {
  local advice
  quietly npm install --global --prefix "$work/bare" --ignore-scripts "$tarball"
  timeout 30 "$work/bare/bin/relateit" serve --port 0 --data "$work/bare/data" &>"$work/serve.log" &&
    fail 'serve ran without SQLite'
  advice=$(grep -oP 'run: \Knpm .*' "$work/serve.log") ||
    fail "a missing native module is not explained: $(<"$work/serve.log")"
  quietly bash -c "$advice"
  use 'an install without scripts, mended as the message says' "$work/bare/bin/relateit" "$checkout/examples"
}

quietly npm pack --pack-destination "$work"
tarball=$(echo "$work"/*.tgz)
runs='^package/(package\.json|README\.md|LICENSE|examples/[^/]+|dist/package-lock\.json|dist/.+\.(js|d\.ts|html|css|svg))$'
extra=$(tar -tzf "$tarball" | grep -vE "$runs") && fail "the tarball holds more than what runs: $extra"
echo 'ok: the tarball holds only what runs'
tar -xzOf "$tarball" package/dist/package-lock.json | cmp -s - package-lock.json || fail 'the tarball lacks the lock'
grep -q '"resolved":' package-lock.json && fail 'the lock names a registry, so it would not install from another'
echo 'ok: it carries the lock, which names no registry'

git init --quiet --bare --initial-branch=main "$work/repository"
git -C "$work/repository" fetch --quiet --update-shallow "$checkout" HEAD:refs/heads/main
keep_sqlite_of node_modules/better-sqlite3
cd "$work"

from_tarball
from_git

# The registry's builds of Node come with their headers.
node_package=node-linux-$(node -p process.arch)
quietly npm install --prefix "$work/lts" --ignore-scripts "$node_package@$newest_lts" npm@latest
export npm_config_nodedir=$work/lts/node_modules/$node_package
export PATH=$npm_config_nodedir/bin:$work/lts/node_modules/.bin:$PATH
[[ $(node -p 'process.release.lts && process.versions.node') == "$newest_lts".* ]] || fail "Node $newest_lts is no LTS"
# Unoptimised, SQLite compiles in a fraction of the time.
export CFLAGS=-O0 CXXFLAGS=-O0 JOBS=2
from_tarball
from_git
pack_git
without_install_scripts
