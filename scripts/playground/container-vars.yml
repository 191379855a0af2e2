# Where a container differs from a machine.
container_number: "{{ groups['opensearch'].index(inventory_hostname) + 1 }}"
# It sees all of the host's memory.
opensearch_heap_mb: 512
# The nodes talk to each other on the addresses that machines.sh explains, and to clients on ordinary ones.
opensearch_address: 127.0.56.1{{ container_number }}
opensearch_http_bind: [0.0.0.0]
opensearch_settings:
  http.publish_host: 192.168.56.1{{ container_number }}
  # It can't raise the limit on memory maps.
  node.store.allow_mmap: false
