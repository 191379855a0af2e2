---
- name: Read the tarball's checksum
  ansible.builtin.stat:
    path: "{{ lookup('ansible.builtin.first_found', relateit_tarball) }}"
    checksum_algorithm: sha256
    follow: true
  delegate_to: localhost
  become: false
  register: relateit_packed

- name: Look for this release
  ansible.builtin.stat:
    path: "{{ relateit_release }}"
  register: relateit_installed

# Built aside and renamed: the running release is untouched, and a release's folder is never half there.
- name: Add this release
  when: not relateit_installed.stat.exists
  block:
    - name: Clear the last draft
      ansible.builtin.file:
        path: /opt/relateit/draft
        state: absent

    - name: Make the install folders
      ansible.builtin.file:
        path: "{{ item }}"
        state: directory
        mode: "0755"
      loop: [/opt/relateit/draft, /opt/relateit/releases, /var/cache/relateit]

    - name: Copy the tarball
      ansible.builtin.copy:
        src: "{{ relateit_packed.stat.path }}"
        dest: /opt/relateit/draft/relateit-sidecar.tgz
        mode: "0644"

    # The tarball carries its lock, so every machine gets the same dependencies. Early tarballs have none,
    # and can still be gone back to. SQLite's is the only install script that runs. It may take minutes,
    # so its module is kept for upgrades.
    - name: Install the package and its locked dependencies
      ansible.builtin.shell:
        chdir: /opt/relateit/draft
        cmd: |
          set -eu
          umask 022
          tar -xzf relateit-sidecar.tgz --strip-components=1 --no-same-owner --no-same-permissions
          if [ -f dist/package-lock.json ]; then
            cp dist/package-lock.json .
            npm ci --omit=dev --ignore-scripts --no-audit --no-fund
          else
            npm pkg delete devDependencies
            npm install --ignore-scripts --no-audit --no-fund
          fi
          chmod 755 dist/cli/main.js
          mkdir -p node_modules/.bin
          ln -s ../../dist/cli/main.js node_modules/.bin/relateit
          module=node_modules/better-sqlite3/build/Release/better_sqlite3.node
          kept=/var/cache/relateit/sqlite-$(node -p 'require("better-sqlite3/package.json").version + "-abi" + process.versions.modules')
          if [ -f "$kept" ]; then install -D "$kept" $module; else npm rebuild better-sqlite3; fi
          node -e 'require("better-sqlite3")(":memory:")'
          cp $module "$kept.new" && mv "$kept.new" "$kept"
          node_modules/.bin/relateit --version
          mv /opt/relateit/draft {{ relateit_release }}
        creates: "{{ relateit_release }}"
      when: not ansible_check_mode
