---
- name: Restart the OpenSearch nodes, one at a time
  hosts: opensearch
  become: true
  gather_facts: false
  serial: 1
  any_errors_fatal: true
  tasks:
    - name: Restart this node
      ansible.builtin.import_role:
        name: opensearch
        tasks_from: restart
