# A Vagrant provider for the containers that machines.sh has booted. With it Vagrant itself runs the
# Vagrantfile's provisioners, over SSH, where there is no hypervisor. It makes no machines and forwards no ports.
require "securerandom"

class BootedContainer < Vagrant.plugin("2", :provider)
  def initialize(machine)
    super
    @machine = machine
  end

  def action(name)
    return unless %i[up provision].include?(name)

    steps = Vagrant::Action::Builder.new
    steps.use(Vagrant::Action::Builtin::HandleBox) if @machine.config.vm.box_url
    steps.use(->(_) { @machine.id ||= SecureRandom.uuid })
    steps.use(Vagrant::Action::Builtin::ConfigValidate).use(Vagrant::Action::Builtin::Provision)
  end

  def ssh_info
    number = @machine.name[/\d$/] || 1
    { host: "192.168.56.1#{number}", port: 22, username: "vagrant", private_key_path: ENV.fetch("RELATEIT_SSH_KEY") }
  end

  def state
    Vagrant::MachineState.new(:running, "running", "The container was booted outside Vagrant.")
  end
end

class BootedContainerPlugin < Vagrant.plugin("2")
  name "booted containers"
  provider(:container, box_optional: true, parallel: true) { BootedContainer }
end
