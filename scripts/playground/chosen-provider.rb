# `vagrant chosen-provider PROVIDER...` prints the provider that Vagrant would take for a new playground on a host that
# has just those. With it that choice can be checked where there is no hypervisor.
class ChosenProvider < Vagrant.plugin("2", :command)
  def execute
    missing = Vagrant.plugin("2").manager.providers.keys - @argv.map(&:to_sym)
    puts @env.default_provider(machine: :playground, exclude: missing, check_usable: false)
    0
  end
end

class ChosenProviderPlugin < Vagrant.plugin("2")
  name "chosen provider"
  command("chosen-provider") { ChosenProvider }
end
