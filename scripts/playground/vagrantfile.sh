#!/bin/bash
# Checks, with Vagrant but without a hypervisor, the choices that the Vagrantfile makes.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/playground/tools.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export VAGRANT_HOME=$work VAGRANT_DOTFILE_PATH=$work/project VAGRANT_CHECKPOINT_DISABLE=1
machines=$work/project/machines

for count in 1 3; do RELATEIT_MACHINES=$count vagrant validate --ignore-provider; done

cp scripts/playground/provider.rb "$VAGRANT_HOME/Vagrantfile"
up() { vagrant up --no-provision "$@" 2>&1; }
ids() { (cd "$machines" && grep -H . -- */*/id | LC_ALL=C sort | xargs); }

# start_with NAME...: leaves the state that Vagrant keeps for these machines, with each one's name as its id
start_with() {
  local name
  rm -rf "$machines"
  for name; do mkdir -p "$machines/$name/container" && printf %s "$name" >"$machines/$name/container/id"; done
}

start_with relateit
up playground >/dev/null
expect 'a machine named relateit becomes the playground' playground/container/id:relateit "$(ids)"

start_with relateit relateit-2 relateit-3
expect 'plain vagrant up starts all three of the old names' 3 "$(up | grep -c "^Bringing machine 'playground.* 'container'")"
expect 'and each keeps its id' 'relateit-2 relateit-3 relateit' "$(ids | sed 's|[^ ]*:||g')"

start_with relateit playground
up >/dev/null
expect 'with both names, neither is lost' 'playground/container/id:playground relateit/container/id:relateit' "$(ids)"

start_with
if dpkg --compare-versions "$(vagrant --version | cut -d ' ' -f 2)" lt 2.4.2; then
  expect 'an old Vagrant does not download the default box' 1 "$(up --provider container | grep -c 'needs Vagrant 2.4.2')"
fi

# chosen 'PROVIDER...' [BOX FOLDER...]: the provider of a new playground on a host that has those providers and boxes
chosen() {
  local folder home
  home=$(mktemp -d -p "$work")
  for folder in "${@:2}"; do
    folder=$home/boxes/cloud-image-VAGRANTSLASH-debian-13/$folder
    mkdir -p "$folder" && echo "{\"provider\": \"${folder##*/}\"}" >"$folder/metadata.json"
  done
  cp scripts/playground/chosen-provider.rb "$home/Vagrantfile"
  VAGRANT_HOME=$home xargs vagrant chosen-provider <<<"$1"
}
expect 'with no box, Docker comes before a hypervisor' docker "$(chosen 'virtualbox libvirt docker')"
expect 'without Docker, a hypervisor is tried' virtualbox "$(chosen virtualbox)"
expect 'with the box, a virtual machine comes first' virtualbox "$(chosen 'virtualbox docker' 1.0/virtualbox)"
expect 'the hypervisor that has the box is taken' libvirt "$(chosen 'virtualbox libvirt docker' 1.0/amd64/libvirt)"
expect 'a box for a missing hypervisor does not count' docker "$(chosen 'virtualbox docker' 1.0/libvirt)"
expect 'a named box means a virtual machine' virtualbox "$(RELATEIT_BOX=mine chosen 'virtualbox docker')"

# A box of our own, in a file.
echo '{"provider": "container"}' >"$work/metadata.json"
tar -czf "$work/own.box" -C "$work" metadata.json
export RELATEIT_BOX_URL=file://$work/own.box
expect 'a box with the wrong checksum is refused' 1 \
  "$(RELATEIT_BOX_SHA256=$(printf '%064d' 0) up --provider container | grep -c 'checksum of the downloaded box did not match')"
RELATEIT_BOX_SHA256=$(sha256sum "$work/own.box" | cut -c -64) up --provider container >/dev/null
expect 'with the right one it is added' relateit-debian-13 "$(ls "$VAGRANT_HOME/boxes")"
