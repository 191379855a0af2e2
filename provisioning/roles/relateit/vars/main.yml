---
# SQLite's native module is built for one Node ABI, so another Node makes another release.
relateit_release: /opt/relateit/releases/{{ relateit_packed.stat.checksum[:12] }}-abi{{ relateit_node.stdout_lines[1] }}

relateit_pem_files:
  tls-cert.pem: "{{ relateit_tls_cert }}"
  tls-key.pem: "{{ relateit_tls_key }}"
  opensearch-ca.pem: "{{ relateit_opensearch_ca }}"

# Those that are empty are left out of the file.
relateit_role_settings:
  server.host: "{{ relateit_host }}"
  server.port: "{{ relateit_port }}"
  storage.data.dir: "{{ relateit_data_dir }}"
  storage.location.mapper: "{{ relateit_index_period }}"
  document.indexing.enabled: "{{ relateit_document_indexing }}"
  elastic.search.http.hosts: "{{ relateit_opensearch_hosts }}"
  elastic.search.http.username: "{{ relateit_opensearch_username }}"
  elastic.search.http.password: "{{ relateit_opensearch_password }}"
  elastic.search.http.ca.file: "{{ '/etc/relateit/opensearch-ca.pem' if relateit_opensearch_ca else '' }}"
  security.write.key: "{{ relateit_write_key }}"
  security.read.key: "{{ relateit_read_key }}"
  security.cors.origins: "{{ relateit_cors_origins }}"
  security.tls.cert.file: "{{ '/etc/relateit/tls-cert.pem' if relateit_tls_cert else '' }}"
  security.tls.key.file: "{{ '/etc/relateit/tls-key.pem' if relateit_tls_key else '' }}"
  # A sidecar often starts before the other nodes do, and should not wait a quarter of an hour for them.
  elastic.search.http.nodesniffing.retry.interval: 15
  elastic.search.http.nodesniffing.retry.interval.unit: secs

relateit_probe_host: "{{ {'0.0.0.0': '127.0.0.1', '::': '::1'}.get(relateit_host, relateit_host) }}"
relateit_probe: "{{ 'https' if relateit_tls_cert else 'http' }}://\
  {{ '[' ~ relateit_probe_host ~ ']' if ':' in relateit_probe_host else relateit_probe_host }}:{{ relateit_port }}/health"
