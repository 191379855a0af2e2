---
# What "npm pack" made, on the machine that runs Ansible. Required.
relateit_tarball: ""

relateit_host: 127.0.0.1
relateit_port: 8080
relateit_data_dir: /var/lib/relateit

# The local node; the sidecar sniffs the rest. An empty list selects the embedded store.
relateit_opensearch_hosts:
  - http://127.0.0.1:{{ opensearch_http_port | default(9200) }}
relateit_opensearch_username: ""
relateit_opensearch_password: ""
# A PEM file on the machine that runs Ansible, for a cluster with a private certificate authority.
relateit_opensearch_ca: ""
relateit_document_indexing: false
# The time that one dated index covers: min, hour, day, month or year.
relateit_index_period: day

relateit_write_key: ""
relateit_read_key: ""
relateit_cors_origins: []
# PEM files on the machine that runs Ansible, to serve HTTPS. They may be encrypted with Ansible Vault.
relateit_tls_cert: ""
relateit_tls_key: ""

# Any other setting, by its dotted key without "related-item.".
relateit_settings: {}

# The compiler is for SQLite, where its binary can't be downloaded. Leave out nodejs and npm
# if Node 20.19 or later comes from elsewhere.
relateit_packages: [nodejs, npm, g++, make, python3, ca-certificates]

# The most memory that the sidecar may use, in MB; 0 sets no limit. Its mirror may take a quarter of this.
# Beside a cluster the default is an eighth of the machine, and at least 768. The embedded store gets no
# limit, because it has to hold every basket.
relateit_memory_mb: "{{ [ansible_facts['memtotal_mb'] // 8, 768] | max if relateit_opensearch_hosts else 0 }}"

# Seconds for the sidecar to answer after a start, and then to load its baskets and be ready.
# A mirror can't load while the cluster is down: to restart the sidecars all the same, set the second to 0.
relateit_start_timeout: 60
relateit_ready_timeout: 900
