#!/usr/bin/env node
import { Command } from 'commander';
import { description, version } from '../manifest.ts';
import {
  backupCommand,
  evaluateCommand,
  exportCommand,
  importCommand,
  popularCommand,
  relatedCommand,
  restoreCommand,
  rulesCommand,
  searchCommand,
} from './commands.ts';
import { demoCommand } from './demo-command.ts';
import { doctorCommand } from './doctor.ts';
import { productsCommand } from './products-command.ts';
import { serveCommand } from './serve.ts';
import { printable } from './terminal.ts';

const program = new Command('relateit')
  .description(description)
  .version(version)
  .addCommand(serveCommand())
  .addCommand(demoCommand());
for (const command of [
  importCommand(),
  relatedCommand(),
  popularCommand(),
  searchCommand(),
  rulesCommand(),
  exportCommand(),
  backupCommand(),
  restoreCommand(),
  productsCommand(),
  evaluateCommand(),
  doctorCommand(),
])
  program.addCommand(command.hook('preAction', stopWhenOutputFails));

/** A reader that has seen enough, such as `head`, needs no message. A full disk under a backup does. */
function stopWhenOutputFails(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') console.error(`relateit: the output is incomplete (${error.message}).`);
    process.exit(error.code === 'EPIPE' ? 141 : 1);
  });
}

try {
  await program.parseAsync();
} catch (error) {
  const message = String((error as Error).message)
    .split('\n')
    .map(printable)
    .join('\n');
  console.error(process.env.RELATEIT_DEBUG ? error : `relateit: ${message}`);
  // Exiting at once would cut off what is still on its way into a pipe.
  process.stdout.write('', () => process.exit(1));
}
