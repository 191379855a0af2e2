# shellcheck shell=bash disable=SC2154,SC2034,SC2016
# The stages of check.sh that use one machine.

use_local_archive() {
  cp "$archive" "$work/1/srv/"
  { echo 'opensearch_archive: /srv/opensearch.tar.gz' && cat; } | set_vars
}

# The packages that a lock holds for production, with their versions and checksums.
versions_in() { jq -cS '.packages | del(.[""]) | map_values(select((.dev or .optional or .devOptional) | not) | [.version, .integrity])'; }

# Provision, use, provision again, reboot, crash.
stage_one() {
  local suggested service
  [[ ${RELATEIT_KEEP_MACHINE:-} ]] || create 1 "$work/base"
  boot 1
  use_local_archive </dev/null
  logged up vagrant up playground --provider container

  suggested=$(grep -o '/searching/frequentlyrelatedto/[^ ]*' "$work/up.log" | tail -n 1)
  eventually 10 answers 1 "$suggested" '.results | length == 4 and all(.source.sha256)'
  echo "ok: the closing message's curl gives four items with their documents"
  follows 1
  expect "the sidecar's memory limit" $((768 << 20)) "$(on 1 'systemctl show -P MemoryMax relateit')"
  expect 'the installed dependencies are the locked ones' "$(versions_in <package-lock.json)" \
    "$(on 1 'cat $(dirname $(readlink /usr/local/bin/relateit))/../.package-lock.json' | versions_in)"
  expect "the cluster's name" relateditems "$(node_api 1 / | jq -r .cluster_name)"
  expect 'a basket is accepted' 202 "$(status 1 /indexing/index -d '{"id":"first","items":["kite","string"]}')"
  finds 1 kite string

  # Under the name that it used to have, the machine is still found.
  mv "$checkout"/.vagrant/machines/{playground,relateit}
  logged again vagrant provision playground
  expect 'provisioning again changes nothing' changed=0 "$(changes_in again)"

  halt 1
  boot 1
  finds 1 kite string
  for service in opensearch relateit; do
    expect "$service is up after a reboot" active "$(on 1 "systemctl is-active $service")"
    expect "$service runs as its own user" "$service" \
      "$(on 1 "ps -o user:20= -p \$(systemctl show -P MainPID $service)")"
    on 1 "systemctl kill --signal KILL $service"
    eventually 30 on 1 "[[ \$(systemctl show -P NRestarts $service) = 1 ]] && systemctl is-active $service"
    echo "ok: $service restarts after a crash"
  done
  finds 1 kite string
  follows 1
  on 1 'systemctl stop relateit opensearch'
  expect 'both stop cleanly' 'success success' "$(on 1 'systemctl show -P Result relateit opensearch' | xargs)"
}

# Keys, CORS and TLS; an upgrade; backup and restore, as the manual has them.
stage_care() {
  local own=$checkout/provisioning/local before scheme=https key
  local -x CURL_CA_BUNDLE=$own/cert.pem
  local write_key='w"r:i#t\e'\''$' read_key=0123
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=relateit \
    -addext subjectAltName=IP:192.168.56.11 -keyout "$own/key.pem" -out "$own/cert.pem" 2>/dev/null
  use_local_archive <<YAML
relateit_write_key: $(jq -n --arg key "$write_key" '$key')
relateit_read_key: "$read_key"
relateit_cors_origins: [https://shop.example]
relateit_tls_cert: local/cert.pem
relateit_tls_key: local/key.pem
YAML
  boot 1
  on 1 'rm -f /var/lib/relateit-examples-loaded'
  logged keys vagrant up --provider container --provision

  key=
  expect 'a search needs a key' 401 "$(status 1 /v1/popular)"
  expect 'the probe needs none' 200 "$(status 1 /health/ready)"
  key=$read_key
  finds 1 kite string
  expect "the shop's pages may read" https://shop.example \
    "$(sidecar 1 /v1/popular -H 'Origin: https://shop.example' -o /dev/null -w '%header{access-control-allow-origin}')"
  key=$write_key
  expect 'other users can read no secret' denied \
    "$(on 1 'for f in /etc/relateit/*; do runuser -u opensearch -- test -r $f && echo $f; done; echo denied')"

  # With the node down, this basket is in the journal and nowhere else.
  on 1 'systemctl stop opensearch'
  expect 'a basket is accepted with the node down' 202 \
    "$(status 1 /indexing/index -d '{"id":"second","items":["bat","ball"]}')"
  before=$(on 1 'readlink /usr/local/bin/relateit')
  on 1 "cd /var/tmp && rm -rf package && tar -xzf /var/cache/relateit-playground/relateit-sidecar.tgz &&
    (cd package && npm pkg set version=99.0.0) && tar -czf next.tgz package"
  on 1 "cd /srv/relateit-sidecar/provisioning && ansible-playbook -i /tmp/vagrant-ansible/inventory site.yml \
    -e @playground-vars.yml -e @local/vars.yml -e relateit_tarball=/var/tmp/next.tgz \
    -e relateit_ready_timeout=0 --tags sidecars" >"$work/upgrade.log"
  expect 'the upgrade is what runs' 99.0.0 \
    "$(on 1 '$(ps -o args= -p $(systemctl show -P MainPID relateit) | cut -d" " -f1,2) --version')"
  expect 'the release before is kept' kept "$(on 1 "test -x $before && echo kept")"
  expect 'the basket is still pending' 1 "$(sidecar 1 /v1/stats | jq .pending)"
  on 1 'systemctl start opensearch'
  finds 1 bat ball

  backup_and_restore
}

backup_and_restore() {
  local json=(-H 'Content-Type: application/json') baskets
  local cli="RELATEIT_KEY=${key@Q} NODE_EXTRA_CA_CERTS=/etc/relateit/tls-cert.pem relateit"
  local url=https://192.168.56.11:8080 snapshot=/_snapshot/backups/$EPOCHSECONDS
  baskets=$(on 1 "$cli export --url $url | tee /var/tmp/baskets.ndjson | wc -l")
  eventually 30 answers 1 /v1/stats ".baskets == $baskets"
  node_api 1 /_snapshot/backups -f -XPUT "${json[@]}" -o /dev/null \
    -d '{"type":"fs","settings":{"location":"/var/backups/opensearch"}}'
  node_api 1 "$snapshot?wait_for_completion=true" -f -XPUT -o /dev/null --max-time 120

  on 1 'systemctl stop relateit'
  node_api 1 '/related*' -f -XDELETE -o /dev/null
  node_api 1 "$snapshot/_restore?wait_for_completion=true" -f "${json[@]}" -o /dev/null --max-time 120 \
    -d '{"indices":"related*","include_global_state":true}'
  on 1 'systemctl start relateit'
  eventually 60 answers 1 /v1/stats ".baskets == $baskets"
  echo "ok: a snapshot restores all $baskets baskets"

  on 1 'systemctl stop relateit opensearch && rm -rf /var/lib/{opensearch,relateit}/* && systemctl start opensearch relateit'
  eventually 120 answers 1 /v1/stats '.baskets == 0'
  on 1 "$cli import /var/tmp/baskets.ndjson --url $url" &>"$work/restore.log"
  eventually 120 answers 1 /v1/stats ".baskets == $baskets and .pending == 0"
  echo "ok: an export restores all $baskets baskets"
  finds 1 bat ball
  follows 1
}
