---
# Run by Vagrant inside each guest, on that guest alone.
- name: Pack the sidecar from the checkout
  hosts: sidecars
  become: true
  gather_facts: false
  vars:
    checkout: "{{ playbook_dir | dirname }}"
    cache: /var/cache/relateit-playground
  tasks:
    - name: Pack, unless a tarball is given
      when: relateit_tarball is ansible.builtin.match(cache)
      block:
        - name: Install Node
          ansible.builtin.import_role:
            name: relateit
            tasks_from: node

        - name: Run npm pack if the sources have changed
          ansible.builtin.shell:
            executable: /bin/bash
            chdir: "{{ checkout }}"
            cmd: |
              set -euo pipefail
              sources=$(find . -path ./provisioning -prune -o -type f -print0 | sort -z | xargs -0 sha256sum | sha256sum)
              [[ -f {{ cache }}/sources && $(<{{ cache }}/sources) == "$sources" ]] && exit
              build=$(mktemp -d -p /var/tmp)
              trap 'rm -rf "$build"' EXIT
              cp -r . "$build" && cd "$build"
              npm ci --ignore-scripts --no-audit --no-fund
              npm pack
              install -D -m 644 ./*.tgz {{ relateit_tarball | quote }}
              echo "$sources" > {{ cache }}/sources
          register: packing
          changed_when: packing.stdout != ''

- name: Install OpenSearch and the sidecar
  ansible.builtin.import_playbook: site.yml

- name: Load the example orders, once the last machine is up
  hosts: sidecars[-1]
  become: true
  gather_facts: false
  vars:
    loaded: /var/lib/relateit-examples-loaded
    sidecar: "{{ 'https' if relateit_tls_cert | default('') else 'http' }}://127.0.0.1:8080"
    key: "{{ relateit_write_key | default('') or relateit_read_key | default('') }}"
  tasks:
    - name: Wait for the cluster to form
      ansible.builtin.uri:
        url: http://127.0.0.1:9200/_cluster/health?wait_for_nodes={{ groups['opensearch'] | length }}&timeout=10s
      register: health
      until: health.status == 200
      retries: 60
      delay: 2

    - name: Import examples/orders.csv
      ansible.builtin.shell:
        # The key comes on standard input, which keeps it out of the list of processes.
        cmd: RELATEIT_KEY=$(cat) relateit import ../examples/orders.csv --url {{ sidecar }} && touch {{ loaded }}
        stdin: "{{ key }}"
        chdir: "{{ playbook_dir }}"
        creates: "{{ loaded }}"
      environment:
        # The certificate need not name this machine's own loopback address.
        NODE_TLS_REJECT_UNAUTHORIZED: "0"

    - name: Wait until they have reached OpenSearch, and the mirror has had its first load
      ansible.builtin.uri:
        url: "{{ sidecar }}/v1/stats"
        headers: "{{ {'Authorization': 'Bearer ' ~ key} if key else {} }}"
        validate_certs: false
      register: stats
      until:
        - stats.status == 200
        - stats.json.pending == 0 and stats.json.baskets is number
        - stats.json.mirror.state | default('off') != 'loading'
      retries: 150
      delay: 2
