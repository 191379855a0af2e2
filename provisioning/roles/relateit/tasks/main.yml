---
- name: Check that there is a tarball
  ansible.builtin.assert:
    that: relateit_tarball is truthy
    fail_msg: Run "npm pack" in the checkout, and set relateit_tarball to the file that it makes.
    quiet: true

- name: Check that a certificate comes with its key
  ansible.builtin.assert:
    that: (relateit_tls_cert is truthy) == (relateit_tls_key is truthy)
    fail_msg: Set both relateit_tls_cert and relateit_tls_key, or neither.
    quiet: true

# YAML reads 0123 as the number 83, which would quietly become the key.
- name: Check that the secrets are text
  ansible.builtin.assert:
    that: lookup('ansible.builtin.vars', item) is string
    fail_msg: Put the value of {{ item }} in quotes.
    quiet: true
  loop: [relateit_write_key, relateit_read_key, relateit_opensearch_password]

- name: Check the memory limit
  ansible.builtin.assert:
    that: relateit_memory_mb | string is match('[0-9]+$') and (relateit_memory_mb | int == 0 or relateit_memory_mb | int >= 512)
    fail_msg: relateit_memory_mb must be a number of MB from 512 up, or 0 for no limit, not {{ relateit_memory_mb }}.
    quiet: true

- name: Install Node
  ansible.builtin.import_tasks: node.yml

- name: Install the sidecar
  ansible.builtin.import_tasks: install.yml

- name: Configure the sidecar
  ansible.builtin.import_tasks: configure.yml

# Unlike a handler, this still finds the restart that a failed or interrupted run left undone.
- name: Compare the files with those that the sidecar started with
  ansible.builtin.command: sha256sum --check --status /run/relateit/started-with
  register: relateit_current
  changed_when: false
  failed_when: false
  check_mode: false

- name: See whether it can answer searches now
  ansible.builtin.uri:
    url: "{{ relateit_probe }}/ready"
    # The certificate is for the public name, and this asks the machine itself.
    validate_certs: false
  register: relateit_before
  failed_when: false

- name: Run the sidecar, now and at boot
  ansible.builtin.systemd_service:
    name: relateit
    state: "{{ 'started' if relateit_current.rc == 0 else 'restarted' }}"
    enabled: true
    daemon_reload: true

- name: See that it came up
  when: not ansible_check_mode
  block:
    - name: Wait for the sidecar to answer
      ansible.builtin.uri:
        url: "{{ relateit_probe }}/live"
        validate_certs: false
      register: relateit_answer
      until: relateit_answer.status == 200
      retries: "{{ relateit_start_timeout | int // 2 }}"
      delay: 2

    # The next sidecar is not restarted until this one has loaded its mirror. One that was not ready before
    # is not waited for, because a new cluster may not have formed yet.
    - name: Wait for it to be ready again
      ansible.builtin.uri:
        url: "{{ relateit_probe }}/ready"
        validate_certs: false
      register: relateit_ready
      until: relateit_ready.status == 200
      retries: "{{ relateit_ready_timeout | int // 2 }}"
      delay: 2
      when: relateit_before.status == 200 and relateit_ready_timeout | int > 0

  rescue:
    - name: Read its log
      ansible.builtin.command: journalctl --unit relateit --lines 15 --output cat
      register: relateit_log
      changed_when: false

    - name: Stop at this machine
      ansible.builtin.fail:
        msg: |-
          The sidecar did not come up: {{ ansible_failed_result.json.message | default(ansible_failed_result.msg) }}
          Its log ends:
          {{ relateit_log.stdout }}

- name: Put the command on the path
  ansible.builtin.file:
    src: "{{ relateit_release }}/node_modules/.bin/relateit"
    dest: /usr/local/bin/relateit
    state: link
    follow: false

- name: List the releases
  ansible.builtin.find:
    paths: /opt/relateit/releases
    file_type: directory
  register: relateit_releases

- name: Keep this release and the newest other one, to go back to
  ansible.builtin.file:
    path: "{{ item }}"
    state: absent
  loop: "{{ (relateit_releases.files | sort(attribute='mtime') | map(attribute='path') | reject('eq', relateit_release))[:-1] }}"
