---
- name: Add the relateit user
  ansible.builtin.user:
    name: relateit
    system: true
    home: /nonexistent
    create_home: false
    shell: /usr/sbin/nologin

- name: Make the data folder
  ansible.builtin.file:
    path: "{{ relateit_data_dir }}"
    state: directory
    owner: relateit
    group: relateit
    mode: "0700"

- name: Make the settings folder
  ansible.builtin.file:
    path: /etc/relateit
    state: directory
    group: relateit
    mode: "0750"

- name: Copy the certificates and the private key
  ansible.builtin.copy:
    src: "{{ item.value }}"
    dest: /etc/relateit/{{ item.key }}
    group: relateit
    mode: "0640"
  loop: "{{ relateit_pem_files | dict2items | selectattr('value') }}"
  diff: false

- name: Remove those no longer in use
  ansible.builtin.file:
    path: /etc/relateit/{{ item }}
    state: absent
  loop: "{{ relateit_pem_files | dict2items | rejectattr('value') | map(attribute='key') }}"

- name: Write the settings
  ansible.builtin.template:
    src: related-items.yaml.j2
    dest: /etc/relateit/related-items.yaml
    group: relateit
    mode: "0640"
  diff: false

- name: Write the unit
  ansible.builtin.template:
    src: relateit.service.j2
    dest: /etc/systemd/system/relateit.service
    mode: "0644"
