---
- name: Make the folders that the node writes
  ansible.builtin.file:
    path: "{{ item }}"
    state: directory
    owner: opensearch
    group: opensearch
    mode: "0750"
  loop: ["{{ opensearch_data_dir }}", "{{ opensearch_snapshot_dir }}", /var/log/opensearch]

- name: Make the settings folder
  ansible.builtin.file:
    path: /etc/opensearch/jvm.options.d
    state: directory
    group: opensearch
    mode: "0750"

- name: Take the release's JVM and log settings
  ansible.builtin.copy:
    src: "{{ opensearch_home }}/config/{{ item }}"
    remote_src: true
    dest: /etc/opensearch/{{ item }}
    group: opensearch
    mode: "0640"
  loop: [jvm.options, log4j2.properties]

- name: Write the node's settings
  ansible.builtin.template:
    src: "{{ item | basename }}.j2"
    dest: /etc/opensearch/{{ item }}
    group: opensearch
    mode: "0640"
  loop: [opensearch.yml, jvm.options.d/heap.options]

# The node would make one itself, but it may not write to its settings.
- name: Make the keystore
  ansible.builtin.command:
    cmd: "{{ opensearch_home }}/bin/opensearch-keystore create"
    creates: /etc/opensearch/opensearch.keystore
  environment:
    OPENSEARCH_JAVA_HOME: /usr/lib/jvm/default-java
    OPENSEARCH_PATH_CONF: /etc/opensearch

- name: Let the node read the keystore
  ansible.builtin.file:
    path: /etc/opensearch/opensearch.keystore
    group: opensearch
    mode: "0640"

- name: Read the limit on memory maps
  ansible.builtin.command: cat /proc/sys/vm/max_map_count
  register: opensearch_map_count
  changed_when: false
  check_mode: false

- name: Raise the limit to what OpenSearch demands
  when:
    - opensearch_map_count.stdout | int < 262144
    - opensearch_settings['node.store.allow_mmap'] | default(true) | bool
  block:
    - name: Raise it at every boot
      ansible.builtin.copy:
        content: "vm.max_map_count = 262144\n"
        dest: /etc/sysctl.d/60-opensearch.conf
        mode: "0644"

    - name: Raise it now
      ansible.builtin.command: sysctl --load /etc/sysctl.d/60-opensearch.conf
      changed_when: true

- name: Write the unit
  ansible.builtin.template:
    src: opensearch.service.j2
    dest: /etc/systemd/system/opensearch.service
    mode: "0644"

- name: Start the node at boot
  ansible.builtin.systemd_service:
    name: opensearch
    enabled: true
    daemon_reload: true
