---
- name: Check that the cluster is whole and green, so that it can spare this node
  ansible.builtin.uri:
    url: "{{ opensearch_health }}&wait_for_status={{ opensearch_healthy }}"
  register: opensearch_ready
  until: opensearch_ready.status == 200
  retries: "{{ opensearch_start_timeout | int // 3 }}"
  delay: 2

- name: Restart with replica allocation held
  block:
    - name: Hold replica allocation
      ansible.builtin.uri:
        url: "{{ opensearch_api }}/_cluster/settings"
        method: PUT
        body_format: json
        body: { persistent: { cluster.routing.allocation.enable: primaries } }
      changed_when: true

    - name: Flush, so that there is little to replay
      ansible.builtin.uri:
        url: "{{ opensearch_api }}/_flush"
        method: POST
        timeout: 600

    - name: Restart the node
      ansible.builtin.systemd_service:
        name: opensearch
        state: restarted

    - name: Wait for the node to rejoin
      ansible.builtin.uri:
        url: "{{ opensearch_health }}"
      register: opensearch_rejoined
      until: opensearch_rejoined.status == 200
      retries: "{{ opensearch_start_timeout | int // 2 }}"
      delay: 2

  rescue:
    # Left on hold, the cluster would never rebuild the lost node's replicas.
    - name: Allow allocation through whichever node answers
      ansible.builtin.uri:
        url: http://{{ item }}:{{ opensearch_http_port }}/_cluster/settings
        method: PUT
        body_format: json
        body: { persistent: { cluster.routing.allocation.enable: null } }
      loop: "{{ opensearch_peer_hosts + ['127.0.0.1'] }}"
      register: opensearch_released
      failed_when: false

    - name: Stop at this node
      ansible.builtin.fail:
        msg: >-
          {{ inventory_hostname }} did not come through its restart, so no further node was touched.
          Run "journalctl -u opensearch" there. Replica allocation is
          {{ 'allowed again' if 200 in opensearch_released.results | map(attribute='status')
          else 'still held: set cluster.routing.allocation.enable to null once the cluster is back' }}.

- name: Allow allocation
  ansible.builtin.uri:
    url: "{{ opensearch_api }}/_cluster/settings"
    method: PUT
    body_format: json
    body: { persistent: { cluster.routing.allocation.enable: null } }
  register: opensearch_allowed
  until: opensearch_allowed.status == 200
  retries: 10
  delay: 2
  changed_when: true

- name: Wait for green
  ansible.builtin.uri:
    url: "{{ opensearch_health }}&wait_for_status={{ opensearch_healthy }}"
  register: opensearch_green
  until: opensearch_green.status == 200
  retries: "{{ opensearch_green_timeout | int // 3 }}"
  delay: 2
