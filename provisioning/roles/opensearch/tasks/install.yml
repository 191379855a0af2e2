---
# Debian's Java gets security updates, which the one inside the archive does not.
- name: Install Java
  ansible.builtin.apt:
    name: [default-jre-headless, ca-certificates, procps]
    install_recommends: false
    cache_valid_time: 86400

- name: Add the opensearch user
  ansible.builtin.user:
    name: opensearch
    system: true
    home: /nonexistent
    create_home: false
    shell: /usr/sbin/nologin

- name: Make the install folder
  ansible.builtin.file:
    path: /opt/opensearch
    state: directory
    mode: "0755"

- name: Read the local archive's checksum
  ansible.builtin.stat:
    path: "{{ lookup('ansible.builtin.first_found', opensearch_archive) }}"
    checksum_algorithm: sha512
    follow: true
  delegate_to: localhost
  become: false
  register: opensearch_local
  when: opensearch_archive is truthy

- name: Verify the local archive
  ansible.builtin.assert:
    that: opensearch_local.stat.checksum == opensearch_sha512 | lower
    fail_msg: "{{ opensearch_archive }} does not have the checksum in opensearch_sha512."
    quiet: true
  when: opensearch_archive is truthy and opensearch_sha512 is truthy

- name: Look for this release
  ansible.builtin.stat:
    path: "{{ opensearch_home }}"
  register: opensearch_installed

- name: Add this release
  when: not opensearch_installed.stat.exists
  block:
    - name: Copy the local archive
      ansible.builtin.copy:
        src: "{{ opensearch_local.stat.path }}"
        dest: "{{ opensearch_staged }}"
        mode: "0644"
      when: opensearch_archive is truthy

    - name: Fetch the published checksum
      ansible.builtin.uri:
        url: "{{ opensearch_url }}.sha512"
        return_content: true
      register: opensearch_published
      check_mode: false
      failed_when: opensearch_published.content | default('') is not search('[0-9a-f]{128}')
      when: opensearch_archive is falsy and opensearch_sha512 is falsy

    - name: Download and verify the archive
      ansible.builtin.get_url:
        url: "{{ opensearch_url }}"
        checksum: sha512:{{ opensearch_sha512 or opensearch_published.content | regex_search('[0-9a-f]{128}') }}
        dest: "{{ opensearch_staged }}"
        mode: "0644"
        timeout: 60
      when: opensearch_archive is falsy

    # Unpacked aside and renamed, so a release's folder is never half there. The archive's
    # jvm.options writes to logs/, which must lead out of the read-only install folder.
    - name: Unpack the archive
      ansible.builtin.shell:
        cmd: |
          set -eu
          draft=/opt/opensearch/draft
          rm -rf $draft && mkdir $draft
          tar -xzf {{ opensearch_staged }} -C $draft --strip-components=1 --no-same-owner
          test -x $draft/bin/opensearch || { echo 'The archive has no FOLDER/bin/opensearch.' >&2; exit 1; }
          rm -rf $draft/jdk $draft/logs {{ opensearch_staged }}
          mkdir -p $draft/plugins
          ln -s /var/log/opensearch $draft/logs
          chmod -R u=rwX,go=rX $draft
          mv $draft {{ opensearch_home | quote }}
        creates: "{{ opensearch_home }}"
