---
# Puts the nodes in the group opensearch_in_order, with the elected cluster manager last. Restarted any
# earlier, it could hand over to a node that is still to be restarted, and the cluster would elect twice.
- name: Ask which node is the elected cluster manager
  ansible.builtin.uri:
    url: "{{ opensearch_api }}/_cat/cluster_manager?format=json&cluster_manager_timeout=5s"
  register: opensearch_election
  # A node that is down, or not yet installed, is not the manager.
  failed_when: false
  check_mode: false

- name: Note whether it is this one
  ansible.builtin.set_fact:
    opensearch_elected: >-
      {{ opensearch_election.json[0].node | default('') == opensearch_settings['node.name'] | default(inventory_hostname) }}

- name: Put the elected cluster manager last
  ansible.builtin.add_host:
    name: "{{ item }}"
    groups: opensearch_in_order
  loop: "{{ ansible_play_hosts | map('extract', hostvars) | sort(attribute='opensearch_elected') | map(attribute='inventory_hostname') }}"
  changed_when: false
