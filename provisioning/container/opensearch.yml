---
cluster.name: relateditems
node.name: playground
# A lone node skips the production checks, such as the one on vm.max_map_count, which a container can't raise.
discovery.type: single-node
path.data: /data/opensearch
network.host: 127.0.0.1
# A published port arrives on the container's own address, not on its loopback.
http.bind_host: 0.0.0.0
http.publish_host: 127.0.0.1
# Docker shares its disk with every image, and it is often fuller than the watermarks allow.
cluster.routing.allocation.disk.threshold_enabled: false
