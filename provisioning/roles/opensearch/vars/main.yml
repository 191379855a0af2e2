---
opensearch_architecture: "{{ 'arm64' if ansible_facts['architecture'] == 'aarch64' else 'x64' }}"
opensearch_release: "{{ 'local-' ~ opensearch_local.stat.checksum[:12] if opensearch_archive else opensearch_version }}"
opensearch_home: /opt/opensearch/{{ opensearch_release }}
opensearch_staged: /opt/opensearch/archive.tar.gz
opensearch_api: http://127.0.0.1:{{ opensearch_http_port }}
opensearch_peers: "{{ opensearch_nodes | reject('eq', inventory_hostname) | map('extract', hostvars) }}"
opensearch_peer_hosts: >-
  {{ opensearch_peers | map(attribute='opensearch_address') | map('regex_replace', '^(.*:.*)$', '[\1]') }}
opensearch_health: "{{ opensearch_api }}/_cluster/health?timeout=1s&cluster_manager_timeout=1s\
  &wait_for_nodes=ge({{ opensearch_expected_nodes | default(opensearch_nodes | length) }})"
