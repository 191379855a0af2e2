---
# A machine at a time, and no further than the first failure: a bad change leaves the others serving.
- name: Install or upgrade the OpenSearch nodes
  hosts: opensearch
  tags: [opensearch]
  become: true
  serial: 1
  any_errors_fatal: true
  roles:
    - opensearch

- name: Install or upgrade the sidecars
  hosts: sidecars
  tags: [sidecars]
  become: true
  serial: 1
  any_errors_fatal: true
  roles:
    - relateit
