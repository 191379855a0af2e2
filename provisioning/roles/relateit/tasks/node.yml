---
- name: Install Node and a compiler
  ansible.builtin.apt:
    name: "{{ relateit_packages }}"
    install_recommends: false
    cache_valid_time: 86400

- name: Read Node's version and ABI
  ansible.builtin.command:
    argv: [node, --print, 'process.versions.node + "\n" + process.versions.modules']
  register: relateit_node
  changed_when: false
  check_mode: false

- name: Check that Node is new enough
  ansible.builtin.assert:
    that: relateit_node.stdout_lines[0] is version('20.19', '>=')
    fail_msg: The sidecar needs Node 20.19 or later, as Debian 13 has. This is {{ relateit_node.stdout_lines[0] }}.
    quiet: true
