# shellcheck shell=bash
# What the checks of provisioning share: their assertions, and installing their tools on Debian as root.

# expect WHAT EXPECTED ACTUAL
expect() {
  if [[ $3 != "$2" ]]; then
    echo "FAILED: $1: expected '$2', got '$3'" >&2
    exit 1
  fi
  echo "ok: $1"
}

# eventually SECONDS COMMAND...: repeats the command until it succeeds, and shows its last failure.
eventually() {
  local deadline=$((SECONDS + $1))
  shift
  until "$@" &>/dev/null; do
    if ((SECONDS > deadline)); then
      echo "Still failing: $*" >&2
      "$@"
      return
    fi
    sleep 1
  done
}

need_packages() {
  (($(dpkg-query --show --showformat='${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed) == $#)) && return
  apt-get -qq update
  DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "$@" >/dev/null
}

# The ansible-core of Debian 13, which the guests run, with its linter.
need_ansible() {
  local venv=${XDG_CACHE_HOME:-$HOME/.cache}/relateit/ansible
  if [[ ! -x $venv/bin/ansible-lint ]]; then
    need_packages python3-venv
    /usr/bin/python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet 'ansible-core~=2.19.0' 'ansible-lint~=26.11'
  fi
  export PATH=$venv/bin:$PATH LC_ALL=C.UTF-8
}
