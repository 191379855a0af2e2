# shellcheck shell=bash disable=SC2154,SC2034,SC2016
# The stages of check.sh that use three machines.

all_see_three_hosts() {
  local machine
  for machine in 1 2 3; do
    eventually 90 answers $machine /v1/stats '.hosts | length == 3 and all(.state == "up")'
    echo "ok: sidecar $machine sees three hosts"
    follows $machine
  done
}

# Copies of the one machine, emptied: its packages and its compiled SQLite need not be made three times more.
stage_three() {
  local machine server
  local -x RELATEIT_MACHINES=3
  rm -rf "$work"/1/{etc,var/lib,var/backups,var/log}/{opensearch,relateit} "$work"/1/opt/opensearch \
    "$work"/1/etc/systemd/system/{,*/}{opensearch,relateit}.service "$work/1/var/lib/relateit-examples-loaded"
  create 2 "$work/1"
  create 3 "$work/1"
  for machine in 1 2 3; do boot $machine; done

  # Served as the official archive is, with its checksum beside it.
  mkdir -p "$work/mirror"
  cp "$archive" "$work/mirror/"
  (cd "$work/mirror" && sha512sum opensearch.tar.gz >opensearch.tar.gz.sha512)
  nsenter --net="/run/netns/$hub" python3 -m http.server -b 192.168.56.1 -d "$work/mirror" 8000 &>/dev/null &
  server=$!

  cp "$work/1/var/cache/relateit-playground/relateit-sidecar.tgz" "$checkout/provisioning/local/"
  set_vars <<YAML
opensearch_url: http://192.168.56.1:8000/opensearch.tar.gz
relateit_tarball: local/relateit-sidecar.tgz
YAML

  echo tampered >>"$work/mirror/opensearch.tar.gz"
  logged tampered vagrant up playground --provider container 2>/dev/null || true
  expect 'an archive with the wrong checksum is refused' 1 "$(grep -c -m 1 'The checksum for' "$work/tampered.log")"

  cp "$archive" "$work/mirror/"
  logged up-three vagrant up --provider container --provision
  kill $server
  expect 'one cluster of three' '3 3 3' \
    "$(for machine in 1 2 3; do node_api $machine /_cluster/health | jq .number_of_nodes; done | xargs)"
  all_see_three_hosts
  expect 'a basket is accepted' 202 "$(status 1 /indexing/index -d '{"id":"third","items":["oar","boat"]}')"
  finds 3 oar boat
}

node_pids() { for machine in "$@"; do on "$machine" 'systemctl show -P MainPID opensearch'; done; }

cluster_manager() { node_api 2 '/_cat/cluster_manager?format=json' -f | jq -r '.[0].node'; }
is_not_manager() { [[ $(cluster_manager) =~ ^playground && $(cluster_manager) != "$1" ]]; }

# A node that is taken out of the voting configuration hands its office to another.
elect_other_than() {
  is_not_manager "$1" && return
  node_api 2 "/_cluster/voting_config_exclusions?node_names=$1" -f -XPOST --max-time 60
  eventually 60 is_not_manager "$1"
  node_api 2 '/_cluster/voting_config_exclusions?wait_for_removal=false' -f -XDELETE
}

# As on a real cluster: Ansible runs outside the machines, over SSH, with the example inventory.
stage_rolling() {
  local machine load before elected inventory=$checkout/provisioning/inventory.yml
  local -x ANSIBLE_CONFIG=$checkout/provisioning/ansible.cfg ANSIBLE_SSH_COMMON_ARGS="${ssh_options[*]}"
  local playbook=(ansible-playbook -u vagrant -i "$inventory")
  need_ansible
  sed 's/192\.0\.2\./192.168.56./; s/search-1/playground/; s/search-/playground-/' provisioning/inventory.example.yml >"$inventory"
  for machine in 1 2 3; do boot $machine; done
  finds 2 oar boat
  all_see_three_hosts

  elect_other_than playground-3
  elected=$(cluster_manager)
  before=$(node_pids 1 2 3)
  exec 3> >(in_hub node_modules/.bin/tsx scripts/playground/load.ts http://192.168.56.1{1,2,3}:8080)
  load=$!
  logged rolling "${playbook[@]}" provisioning/rolling-restart.yml 3>&-
  exec 3>&-
  wait $load
  expect 'every node was restarted' 0 "$(paste <(echo "$before") <(node_pids 1 2 3) | awk '$1 == $2' | wc -l)"
  expect 'the elected cluster manager was restarted last' "$elected" \
    "$(node_api 1 '/_nodes/jvm' | jq -r '[.nodes[]] | max_by(.jvm.start_time_in_millis).name')"
  expect 'the cluster is green' green "$(node_api 1 /_cluster/health | jq -r .status)"

  # The broken node must be the first in the order.
  elect_other_than playground
  before=$(node_pids 2 3)
  on 1 'echo "no.such.setting: true" >> /etc/opensearch/opensearch.yml'
  logged broken "${playbook[@]}" provisioning/rolling-restart.yml -e opensearch_start_timeout=10 2>/dev/null || true
  expect 'the playbook stops at a node that does not come back' 1 "$(grep -c -m 1 'did not come through' "$work/broken.log")"
  expect 'the other nodes are untouched' "$before" "$(node_pids 2 3)"
  expect 'allocation is allowed again' null \
    "$(node_api 2 '/_cluster/settings?flat_settings' | jq '.persistent["cluster.routing.allocation.enable"]')"
  finds 1 oar boat

  set_vars <<YAML
relateit_tarball: $work/1/var/cache/relateit-playground/relateit-sidecar.tgz
relateit_write_key: secret
relateit_index_period: month
YAML
  logged site "${playbook[@]}" provisioning/site.yml -e "@$checkout/provisioning/local/vars.yml"
  expect 'site.yml mends that node and restarts no other' "$before" "$(node_pids 2 3)"
  expect 'a write now needs the key' 401 "$(status 3 /indexing/index -d '{"items":["a","b"]}')"
  local key=secret
  all_see_three_hosts
}
