#!/bin/bash
# Waits until the playground answers, and loads the example orders the first time.
set -euo pipefail

# wait_until WHAT COMMAND...
wait_until() {
  local deadline=$((SECONDS + 300))
  until "${@:2}" >/dev/null; do
    if ((SECONDS > deadline)); then
      echo "Waited five minutes for $1." >&2
      exit 1
    fi
    sleep 1
  done
}

# Whether the node has every basket, and searches find them.
settled() {
  node -e '
    const ask = (path) => fetch("http://127.0.0.1:8080" + path).then((reply) => reply.json());
    Promise.all([ask("/v1/stats"), ask("/v1/related/tent")]).then(([stats, related]) => {
      process.exitCode = stats.pending === 0 && stats.mirror?.state !== "loading" && related.results?.length ? 0 : 1;
    });'
}

wait_until 'OpenSearch and the sidecar to start' relateit-healthy
[[ -e /data/examples-loaded ]] && exit
relateit import /app/examples/orders.csv
wait_until 'the example orders to reach OpenSearch' settled
touch /data/examples-loaded
