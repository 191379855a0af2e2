---
# A machine at a time, and no further than the first failure: a bad change leaves the others serving.
- name: Choose the order of the OpenSearch nodes
  hosts: opensearch
  tags: [opensearch]
  gather_facts: false
  any_errors_fatal: true
  tasks:
    - name: Find the elected cluster manager
      ansible.builtin.import_role:
        name: opensearch
        tasks_from: order

- name: Install or upgrade the OpenSearch nodes
  hosts: opensearch_in_order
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
