# The playground: OpenSearch with a sidecar beside it, on one machine or three. See docs/guides/playground.md.
require "yaml"

Vagrant.require_version ">= 2.3"

# Once three machines exist, later commands find them without the setting.
three_exist = Dir.glob(".vagrant/machines/relateit-2/*/id", base: __dir__).any?
count = ENV.fetch("RELATEIT_MACHINES", three_exist ? "3" : "1")
abort "RELATEIT_MACHINES must be 1 or 3, not #{count.inspect}." unless %w[1 3].include?(count)

names = %w[relateit relateit-2 relateit-3].first(count.to_i)
addresses = names.each_with_index.to_h { |name, index| [name, "192.168.56.#{11 + index}"] }
clustered = names.size > 1

own_vars_file = File.join(__dir__, "provisioning/local/vars.yml")
own_vars = (YAML.safe_load(File.read(own_vars_file, mode: "r:bom|utf-8")) if File.exist?(own_vars_file)) || {}
abort "#{own_vars_file} must hold lines of the form `name: value`." unless own_vars.is_a?(Hash)
given = ->(name) { !own_vars[name].to_s.empty? }

url = "#{given["relateit_tls_cert"] ? "https" : "http"}://localhost:28080"
curl = given["relateit_read_key"] ? "curl -H 'Authorization: Bearer YOUR_READ_KEY'" : "curl"
closing_message = <<~TEXT
  The example orders are loaded. Ask what sells with a tent:

    #{curl} #{url}/searching/frequentlyrelatedto/tent

  The explorer is at #{url}/ and OpenSearch at http://localhost:29200/.
TEXT

# Uploaded over SSH: a shared folder would need rsync, NFS or guest additions.
guest_checkout = "/srv/relateit-sidecar"
uploads = Dir.glob(
  "{package.json,package-lock.json,tsconfig*.json,README.md,LICENSE,sidecar,explorer,examples,scripts,provisioning}",
  base: __dir__
)

Vagrant.configure("2") do |config|
  config.vm.box = ENV.fetch("RELATEIT_BOX", "cloud-image/debian-13")
  config.vm.synced_folder ".", "/vagrant", disabled: true

  %w[virtualbox libvirt].each do |provider|
    config.vm.provider provider do |hardware|
      hardware.memory = 2048
      hardware.cpus = 2
    end
  end

  config.vm.provision "prepare", type: "shell", inline: <<~SHELL
    set -e
    rm -rf #{guest_checkout}
    install -d -m 700 -o "$SUDO_USER" #{guest_checkout}
    if ! command -v ansible-playbook >/dev/null; then
      apt-get -qq update
      DEBIAN_FRONTEND=noninteractive apt-get -qq install -o DPkg::Lock::Timeout=300 \\
        --no-install-recommends ansible-core python3-apt >/dev/null
    fi
  SHELL

  uploads.each do |path|
    config.vm.provision "file", source: File.join(__dir__, path), destination: "#{guest_checkout}/#{path}"
  end

  # Each machine runs the playbook on itself, so the guests need no keys to each other.
  { "playground" => "once", "rolling-restart" => "never" }.each do |playbook, run|
    config.vm.provision playbook, type: "ansible_local", run: run do |ansible|
      ansible.install = false
      ansible.compatibility_mode = "2.0"
      ansible.provisioning_path = "#{guest_checkout}/provisioning"
      ansible.playbook = "#{playbook}.yml"
      ansible.groups = { "opensearch" => names, "sidecars" => names }
      ansible.host_vars = addresses.transform_values do |address|
        { "opensearch_address" => clustered ? address : "127.0.0.1" }
      end
      ansible.raw_arguments = ["--extra-vars=@playground-vars.yml"]
      ansible.raw_arguments << "--extra-vars=@local/vars.yml" unless own_vars.empty?
    end
  end

  names.each_with_index do |name, index|
    config.vm.define name, primary: index.zero? do |machine|
      machine.vm.hostname = name
      machine.vm.network "forwarded_port", guest: 8080, host: 28080 + index, host_ip: "127.0.0.1"
      machine.vm.network "forwarded_port", guest: 9200, host: 29200 + index, host_ip: "127.0.0.1"
      machine.vm.network "private_network", ip: addresses[name], virtualbox__intnet: "relateit" if clustered
      machine.vm.post_up_message = closing_message if name == names.last
    end
  end
end
