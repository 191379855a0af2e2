# The playground: OpenSearch with a sidecar beside it, on one machine or three. See docs/servers/playground.md.
require "fileutils"
require "yaml"

# Enough unless the default box has to be downloaded, for which a trigger below asks more.
Vagrant.require_version ">= 2.3"

all_names = %w[playground playground-2 playground-3]
state = File.expand_path(File.join(ENV.fetch("VAGRANT_DOTFILE_PATH", ".vagrant"), "machines"), __dir__)
providers_of = ->(name) { Dir.glob("#{name}/*/id", base: state).map { |id| id.split("/")[1] } }

# The machines used to be called relateit. Vagrant finds a machine by the id in the folder of its name,
# so moving that folder keeps the machine and its data.
all_names.each do |name|
  old_name = name.sub("playground", "relateit")
  next unless (provider = providers_of[old_name].first)

  if providers_of[name].any?
    $stderr.puts "The machine #{old_name} is left as it is, in #{state}, because #{name} exists too."
  else
    FileUtils.rm_rf(File.join(state, name))
    FileUtils.mv(File.join(state, old_name), File.join(state, name))
    $stderr.puts "The #{provider} machine #{old_name} is now called #{name}. It keeps its data."
  end
end

# Once three machines exist, later commands find them without the setting.
count = ENV.fetch("RELATEIT_MACHINES", providers_of["playground-2"].any? ? "3" : "1")
abort "RELATEIT_MACHINES must be 1 or 3, not #{count.inspect}." unless %w[1 3].include?(count)

names = all_names.first(count.to_i)
addresses = names.each_with_index.to_h { |name, index| [name, "192.168.56.#{11 + index}"] }
clustered = names.size > 1

own_vars_file = File.join(__dir__, "provisioning/local/vars.yml")
own_vars = (YAML.safe_load(File.read(own_vars_file, mode: "r:bom|utf-8")) if File.exist?(own_vars_file)) || {}
abort "#{own_vars_file} must hold lines of the form `name: value`." unless own_vars.is_a?(Hash)
given = ->(name) { !own_vars[name].to_s.empty? }

own_box, box_url, box_sha256, base = %w[BOX BOX_URL BOX_SHA256 BASE].map { |name| ENV["RELATEIT_#{name}"].to_s[/.+/] }
abort "RELATEIT_BOX_SHA256 must be 64 hexadecimal digits." if box_sha256 && !box_sha256.match?(/\A\h{64}\z/)
abort "RELATEIT_BOX_SHA256 needs RELATEIT_BOX_URL." if box_sha256 && !box_url
own_box ||= "relateit-debian-13" if box_url
box = own_box || "cloud-image/debian-13"

# Vagrant keeps a box in NAME/VERSION/PROVIDER, and from 2.4 in NAME/VERSION/ARCHITECTURE/PROVIDER.
box_folder = Vagrant.user_data_path.join("boxes", box.gsub("/", "-VAGRANTSLASH-"))
box_added_for = ->(provider) { Dir.glob("*/{,*/}#{provider}/metadata.json", base: box_folder).any? }

# Vagrant takes the first of these providers that the host has. The default box is only in HashiCorp's
# registry, which closes at the end of 2026, so a hypervisor that would have to download it comes after Docker.
hypervisors = %w[virtualbox libvirt]
with_box, without_box = hypervisors.partition(&box_added_for)
providers = own_box || clustered ? [*with_box, *without_box, "docker"] : [*with_box, "docker", *without_box]

image = "relateit-playground"
docker = ->(*arguments) { system("docker", *arguments) or abort "`docker #{arguments.first}` failed; its output is above." }
build_argument = ->(name, value) { value.to_s.empty? ? [] : ["--build-arg", "#{name}=#{value}"] }

url = "#{given["relateit_tls_cert"] ? "https" : "http"}://localhost:28080"
curl = given["relateit_read_key"] ? "curl -H 'Authorization: Bearer YOUR_READ_KEY'" : "curl"
closing_message = <<~TEXT
  The example orders are loaded. Ask what sells with a tent, or run a load test:

    #{curl} #{url}/searching/frequentlyrelatedto/tent
    k6 run -e RELATEIT_URLS=#{url}#{" -e RELATEIT_KEY=YOUR_WRITE_KEY" if given["relateit_write_key"]} loadtest/main.ts

  The explorer is at #{url}/, and OpenSearch at http://localhost:29200/.
TEXT

# Uploaded over SSH: a shared folder would need rsync, NFS or guest additions.
guest_checkout = "/srv/relateit-sidecar"
uploads = Dir.glob(
  "{package.json,package-lock.json,tsconfig*.json,README.md,LICENSE,sidecar,explorer,widget,demo,examples,scripts,provisioning}",
  base: __dir__
)

Vagrant.configure("2") do |config|
  config.vm.box = box
  config.vm.box_url = box_url if box_url
  config.vm.box_download_checksum_type = "sha256" if box_sha256
  config.vm.box_download_checksum = box_sha256 if box_sha256
  config.vm.box_check_update = false
  config.vm.synced_folder ".", "/vagrant", disabled: true

  providers.each { |provider| config.vm.provider provider }

  hypervisors.each do |provider|
    config.vm.provider provider do |hardware|
      hardware.memory = 2048
      hardware.cpus = 2
    end
  end

  # On x86, a guest sees a second CPU only through the I/O APIC. ARM machines have no such option.
  config.vm.provider "virtualbox" do |hardware|
    hardware.customize ["modifyvm", :id, "--ioapic", "on"] unless RbConfig::CONFIG["host_cpu"].match?(/arm|aarch64/)
  end

  # With no box: one container with a node and a sidecar in it. It has no SSH, so Vagrant skips the
  # provisioners, and the two triggers below do their work.
  config.vm.provider "docker" do |container, override|
    container.image = image
    # The sidecar may take 30 seconds to stop, and the node stops after it.
    container.stop_timeout = 60
    override.vm.box = nil
    override.vm.box_url = nil
  end

  config.trigger.before :up do |trigger|
    trigger.ruby do |_, machine|
      # A container that Docker failed to create is left with the id "preparing".
      next if machine.id && machine.id != "preparing"

      if machine.provider_name == :docker
        abort "Three machines need VirtualBox or libvirt." if clustered
        abort "provisioning/local/vars.yml needs VirtualBox or libvirt." if own_vars.any?
        docker["build", "--tag", "#{image}-sidecar", *build_argument["BASE", base], __dir__]
        docker["build", "--tag", image, *build_argument["OPENSEARCH_IMAGE", ENV["OPENSEARCH_IMAGE"]],
               File.join(__dir__, "provisioning/container")]
      elsif !own_box && !box_added_for[machine.provider_name]
        machine.ui.warn <<~TEXT
          The box #{box} must be downloaded, and its registry serves it only until 31 December 2026.
          After that, name another box in RELATEIT_BOX or RELATEIT_BOX_URL, or start Docker, which needs no box.
          See docs/servers/playground.md.
        TEXT
        # Vagrant picks a box by architecture from 2.4.0, and knows VirtualBox 7.1 from 2.4.2.
        abort "The download needs Vagrant 2.4.2 or later, and this is #{Vagrant::VERSION}." unless Vagrant.version?(">= 2.4.2")
      end
    end
  end

  config.trigger.after :up, :reload do |trigger|
    trigger.ruby do |_, machine|
      next unless machine.provider_name == :docker && machine.state.id == :running

      # A container keeps the image that it was made from, and an earlier version's image has no node.
      if machine.provider.driver.inspect_container(machine.id).dig("Config", "Env").grep(/\AOPENSEARCH_JAVA_HOME=/).any?
        system("docker", "exec", machine.id, "bash", "/opt/playground/load-examples.sh") or
          abort "The playground did not come up. `vagrant docker-logs` shows its log."
        machine.ui.success closing_message
      else
        docker["exec", machine.id, "timeout", "120", "sh", "-c", "until relateit-healthy >/dev/null; do sleep 1; done"]
        machine.ui.warn <<~TEXT
          This playground is at #{url}/ with all its data. An earlier version made it, so it has no OpenSearch.
          To move its data to a playground that has, see docs/servers/playground.md.
        TEXT
      end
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
      next unless name == names.last

      machine.vm.post_up_message = closing_message
      # Under Docker, the trigger above knows which message is true.
      machine.vm.provider("docker") { |_, override| override.vm.post_up_message = "" }
    end
  end
end
