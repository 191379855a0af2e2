---
- name: Choose the order of the OpenSearch nodes
  hosts: opensearch
  gather_facts: false
  any_errors_fatal: true
  tasks:
    - name: Find the elected cluster manager
      ansible.builtin.import_role:
        name: opensearch
        tasks_from: order

- name: Restart the OpenSearch nodes, one at a time
  hosts: opensearch_in_order
  become: true
  gather_facts: false
  serial: 1
  any_errors_fatal: true
  tasks:
    - name: Restart this node
      ansible.builtin.import_role:
        name: opensearch
        tasks_from: restart
