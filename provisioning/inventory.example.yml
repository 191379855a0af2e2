---
# Copy this to inventory.yml. Every variable is described in roles/*/defaults/main.yml.

# Leave this group out to put sidecars beside a cluster that you already run.
opensearch:
  hosts:
    search-1:
      ansible_host: 192.0.2.11
    search-2:
      ansible_host: 192.0.2.12
    search-3:
      ansible_host: 192.0.2.13
  vars:
    # OpenSearch asks for no password here: this must be an address on a private network.
    opensearch_address: "{{ ansible_host }}"

sidecars:
  hosts:
    search-1:
    search-2:
    search-3:
  vars:
    relateit_tarball: ../relateit-sidecar-0.4.0.tgz
    relateit_host: 0.0.0.0
    relateit_write_key: "{{ undef(hint='Set relateit_write_key in the inventory, or in an Ansible vault.') }}"
    relateit_cors_origins:
      - https://shop.example
    relateit_document_indexing: true
    relateit_settings:
      storage.cluster.name: relateditems
