---
- name: Check that the nodes can find each other
  ansible.builtin.assert:
    that: opensearch_nodes | map('extract', hostvars) | rejectattr('opensearch_address', 'defined') | length == 0
    fail_msg: With more than one node, each needs opensearch_address in the inventory.
    quiet: true
  when: opensearch_nodes | length > 1

- name: Install OpenSearch
  ansible.builtin.import_tasks: install.yml

- name: Configure the node
  ansible.builtin.import_tasks: configure.yml

# Unlike a handler, this still finds the restart that a failed or interrupted run left undone.
- name: Compare the files with those that the node started with
  ansible.builtin.command: sha256sum --check --status /run/opensearch/started-with
  register: opensearch_current
  changed_when: false
  failed_when: false
  check_mode: false

- name: Bring the node up to date
  when: opensearch_current.rc != 0
  block:
    - name: See whether the node is part of a working cluster
      ansible.builtin.uri:
        url: "{{ opensearch_api }}/_cluster/health?timeout=5s&cluster_manager_timeout=5s"
      register: opensearch_before
      failed_when: false
      check_mode: false

    - name: Restart it without disturbing the cluster
      ansible.builtin.include_tasks: restart.yml
      vars:
        # Nodes that are being added in this run are not there yet.
        opensearch_expected_nodes: "{{ opensearch_before.json.number_of_nodes }}"
      when: opensearch_before.status == 200

    - name: Start it afresh
      ansible.builtin.systemd_service:
        name: opensearch
        state: restarted
      when: opensearch_before.status != 200

# The first node of three answers here before there is a quorum.
- name: Wait for the node to answer
  ansible.builtin.uri:
    url: "{{ opensearch_api }}/"
  register: opensearch_answer
  until: opensearch_answer.status == 200
  retries: "{{ opensearch_start_timeout | int // 2 }}"
  delay: 2
  when: not ansible_check_mode
