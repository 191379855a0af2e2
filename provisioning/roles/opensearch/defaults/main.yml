---
# The official archive without plugins. The sidecar needs none.
opensearch_version: 2.19.6
opensearch_url: "https://artifacts.opensearch.org/releases/core/opensearch/{{ opensearch_version }}/\
  opensearch-min-{{ opensearch_version }}-linux-{{ opensearch_architecture }}.tar.gz"
# A .tar.gz on the machine that runs Ansible, used in place of the download.
opensearch_archive: ""
# The archive's SHA-512. When empty, a download is checked against the .sha512 file beside it.
opensearch_sha512: ""

opensearch_cluster_name: relateditems
# The inventory names of all the cluster's nodes. Three keep a quorum while one is down.
opensearch_nodes: "{{ groups['opensearch'] | default([inventory_hostname]) }}"
# Where other nodes and their sidecars reach this node. Each node of several must have it in the inventory.
opensearch_address: 127.0.0.1
opensearch_http_bind: "{{ ['127.0.0.1', opensearch_address] | unique }}"
opensearch_http_port: 9200
opensearch_transport_port: 9300

opensearch_data_dir: /var/lib/opensearch
# Where snapshot repositories may be. With several nodes, a file system that they all mount.
opensearch_snapshot_dir: /var/backups/opensearch

# The memory that is not OpenSearch's: the sidecar's limit, and 256 MB for the system.
opensearch_reserved_mb: "{{ (relateit_memory_mb | default(0) | int or [ansible_facts['memtotal_mb'] // 8, 768] | max) + 256 }}"
# The heap is half of the rest, and the other half caches the indices. Past 31 GB the JVM loses its compressed pointers.
opensearch_heap_mb: "{{ [[(ansible_facts['memtotal_mb'] - opensearch_reserved_mb | int) // 2, 512] | max, 31744] | min }}"

# More lines for opensearch.yml, with dotted keys.
opensearch_settings: {}

# Seconds for a node to come back, and for the cluster to turn green.
opensearch_start_timeout: 180
opensearch_green_timeout: 1800
# The health that a restart waits for, before and after. A lone node can never place a replica.
opensearch_healthy: "{{ 'green' if opensearch_nodes | length > 1 else 'yellow' }}"
