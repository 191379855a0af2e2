#!/bin/bash
# The playground container's first process. It runs the node and the sidecar until it is told to stop or either ends.
set -u

# The sidecar stops first, so that it can still ship what it holds.
stop_both() {
  local pid
  for pid in $sidecar $node; do
    kill "$pid" 2>/dev/null
    wait "$pid"
  done
}

node='' sidecar=''
trap 'stop_both; exit 0' TERM INT

/opt/opensearch/bin/opensearch &
node=$!
# The sidecar takes baskets while the node is still starting.
relateit serve &
sidecar=$!

wait -n
status=$?
if kill -0 "$node" 2>/dev/null; then ended='The sidecar'; else ended=OpenSearch; fi
echo "$ended ended with status $status, so the playground stops. Start it again with: vagrant up" >&2
stop_both
exit 1
