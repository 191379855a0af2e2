---
# The playground's choices. Yours go in local/vars.yml, and win.

# Forwarded ports arrive on the guest's own address, not on its loopback.
opensearch_http_bind: [0.0.0.0]
relateit_host: 0.0.0.0

relateit_tarball: /var/cache/relateit-playground/relateit-sidecar.tgz
# Of the machine's 2 GB. The mirror may take a quarter of it, which is far more than the example orders need.
relateit_memory_mb: 768
relateit_document_indexing: true
# The example orders span a year, and an index a day is too many for so small a heap.
relateit_index_period: month
