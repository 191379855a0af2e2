import { Command } from 'commander';
import { counted } from '../../text/counted.ts';
import { withSettingFlags } from '../flags/shared.ts';
import { printable } from '../output/terminal.ts';

export function doctorCommand(): Command {
  const command = new Command('doctor').description(
    'check that a cluster is fit for a sidecar with these settings, changing nothing',
  );
  return withSettingFlags(command, runDoctor);
}

async function runDoctor(definitions: string[]): Promise<void> {
  const { loadSettings } = await import('../../settings/load.ts');
  const { checkCluster } = await import('../../doctor/checks.ts');
  const { settings, warnings } = loadSettings(definitions, process.env);
  for (const warning of warnings) console.error(printable(warning));
  if (settings.clientType !== 'http')
    throw new Error('these settings choose the embedded store. Name the cluster to check with --opensearch.');

  let faults = 0;
  for await (const { name, findings, detail } of checkCluster(settings)) {
    const found = findings.filter(({ severity }) => severity === 'fault').length;
    const verdict = found > 0 ? 'FAULT' : findings.length > 0 ? 'warning' : 'ok';
    faults += found;
    console.log(printable(`${verdict.padEnd(8)} ${name}${detail ? `: ${detail}` : ''}`));
    for (const { severity, problem, cure } of findings)
      console.log(`  ${severity}: ${printable(problem)}\n    cure: ${printable(cure)}`);
  }
  if (faults > 0) throw new Error(`found ${counted(faults, 'fault')}.`);
}
