# shellcheck shell=bash
# Debian 13 machines without a hypervisor: roots booted under systemd-nspawn, numbered 1 to 3.
# Machine N is 192.168.56.1N in a network namespace of its own, on a bridge in a further one, the hub.
# It reaches the package registries through slirp4netns, so the host's own network is never changed.

work=${RELATEIT_MACHINES_DIR:-/var/tmp/relateit-machines}
hub=relateit-hub
export RELATEIT_SSH_KEY=$work/key
ssh_options=(-i "$RELATEIT_SSH_KEY" -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -o LogLevel=error
  -o ConnectTimeout=3 -o BatchMode=yes)
declare -A nspawn_pid slirp_pid

in_hub() { nsenter --net=/run/netns/$hub "$@"; }

# on N COMMAND: runs a shell command as root on machine N.
on() { in_hub ssh -n "${ssh_options[@]}" "vagrant@192.168.56.1$1" "sudo bash -c $(printf %q "$2")"; }

# What a Vagrant box has: systemd, SSH and a vagrant user with sudo. Kept between runs.
make_base() {
  local base=$work/base
  [[ -e $base/etc/sudoers.d/vagrant ]] && return
  [[ -x $base/usr/sbin/sshd ]] || debootstrap --variant=minbase \
    --include=systemd,systemd-sysv,dbus,sudo,openssh-server,python3,iproute2,ca-certificates,curl,procps \
    trixie "$base" >"$work/debootstrap.log"
  [[ -e $RELATEIT_SSH_KEY ]] || ssh-keygen -q -t ed25519 -N '' -f "$RELATEIT_SSH_KEY"
  chroot "$base" useradd --create-home --shell /bin/bash vagrant
  install -D -m 644 "$RELATEIT_SSH_KEY.pub" "$base/home/vagrant/.ssh/authorized_keys"

  # The guests trust the authorities that the host trusts, and use its npm registry.
  cp -rL /usr/local/share/ca-certificates "$base/usr/local/share/"
  chroot "$base" update-ca-certificates >/dev/null
  printf 'registry=%s\ncafile=/etc/ssl/certs/ca-certificates.crt\n' "$(npm config get registry)" >"$base/root/.npmrc"
  rm -f "$base/etc/resolv.conf"
  echo 'nameserver 10.0.2.3' >"$base/etc/resolv.conf"
  # The nodes are short-lived and share the host's cores, so the JVM's optimising compiler would only slow them.
  printf '[Service]\nEnvironment=OPENSEARCH_JAVA_OPTS=-XX:TieredStopAtLevel=1\n' |
    install -D -m 644 /dev/stdin "$base/etc/systemd/system/opensearch.service.d/quick-start.conf"
  echo 'vagrant ALL=(ALL) NOPASSWD: ALL' >"$base/etc/sudoers.d/vagrant"
}

make_hub() {
  ip netns add $hub
  ip -n $hub link set lo up
  ip -n $hub link add bridge0 up type bridge
  ip -n $hub address add 192.168.56.1/24 dev bridge0
}

# create N ROOT: makes machine N as a copy of a root.
create() {
  local root=$work/$1 name=playground-$1
  (($1 == 1)) && name=playground
  rm -rf "$root"
  cp -a --reflink=auto "$2" "$root"
  echo "$name" >"$root/etc/hostname"
  printf '127.0.0.1 localhost\n127.0.1.1 %s\n' "$name" >"$root/etc/hosts"
  systemd-id128 new >"$root/etc/machine-id"
}

# Where systemd keeps its cgroups: one tree, or two on a host with cgroups v1.
cgroup_trees() {
  if [[ -e /sys/fs/cgroup/cgroup.procs ]]; then echo /sys/fs/cgroup; else ls -d /sys/fs/cgroup/{systemd,unified}; fi
}

boot() {
  local namespace=relateit-$1 tree
  ip netns add "$namespace"
  ip -n $hub link add "port$1" up master bridge0 type veth peer eth1 netns "$namespace"
  ip -n "$namespace" address add "192.168.56.1$1/24" dev eth1
  ip -n "$namespace" link set eth1 up
  # OpenSearch refuses to talk to other nodes with fewer than 65,535 open files, which a container's host may not
  # grant, unless it does so from a loopback address. So the bridge carries 127.0.56.1N as well.
  ip netns exec "$namespace" sysctl -q net.ipv4.conf.eth1.route_localnet=1
  ip -n "$namespace" address add "127.0.56.1$1/32" dev eth1 scope global
  ip -n "$namespace" route add 127.0.56.0/24 dev eth1 src "127.0.56.1$1" table local
  slirp4netns --configure --mtu=65520 --disable-host-loopback --netns-type=path "/run/netns/$namespace" eth0 \
    &>"$work/slirp-$1.log" </dev/null &
  slirp_pid[$1]=$!
  (
    # Machines that shared a cgroup would stop each other's services.
    for tree in $(cgroup_trees); do
      mkdir -p "$tree/$namespace"
      echo $BASHPID >"$tree/$namespace/cgroup.procs"
    done
    exec systemd-nspawn --boot --register=no --keep-unit --console=passive --resolv-conf=off --link-journal=no \
      --machine="$namespace" --directory="$work/$1" --network-namespace-path="/run/netns/$namespace"
  ) &>"$work/console-$1.log" </dev/null &
  nspawn_pid[$1]=$!
  eventually 90 on "$1" true
}

# An orderly shutdown: systemd-nspawn passes SIGTERM on as a request to power off.
halt() {
  local tree
  kill "${nspawn_pid[$1]}" || true
  wait "${nspawn_pid[$1]}" || true
  kill "${slirp_pid[$1]}" || true
  wait "${slirp_pid[$1]}" || true
  unset "nspawn_pid[$1]"
  ip -n $hub link delete "port$1"
  ip netns delete "relateit-$1"
  for tree in $(cgroup_trees); do find "$tree/relateit-$1" -depth -type d -delete; done
}

halt_all() {
  local machine
  for machine in "${!nspawn_pid[@]}"; do halt "$machine"; done
}
