#!/usr/bin/env node
import { Command } from 'commander';
import { description, version } from '../manifest.ts';
import { explain } from './calls/connection.ts';
import { printable } from './output/terminal.ts';

/** The help loads all of these files, so each imports its heavy parts only when it runs. */
const COMMANDS = {
  serve: async () => (await import('./commands/serve.ts')).serveCommand(),
  demo: async () => (await import('./commands/demo.ts')).demoCommand(),
  import: async () => (await import('./commands/import.ts')).importCommand(),
  related: async () => (await import('./commands/related.ts')).relatedCommand(),
  row: async () => (await import('./commands/row.ts')).rowCommand(),
  popular: async () => (await import('./commands/popular.ts')).popularCommand(),
  search: async () => (await import('./commands/search.ts')).searchCommand(),
  rules: async () => (await import('./commands/rules.ts')).rulesCommand(),
  export: async () => (await import('./commands/export.ts')).exportCommand(),
  backup: async () => (await import('./commands/backup.ts')).backupCommand(),
  restore: async () => (await import('./commands/restore.ts')).restoreCommand(),
  products: async () => (await import('./commands/products.ts')).productsCommand(),
  evaluate: async () => (await import('./commands/evaluate.ts')).evaluateCommand(),
  doctor: async () => (await import('./commands/doctor.ts')).doctorCommand(),
};

const program = new Command('relateit').description(description).version(version);
const named = Object.entries(COMMANDS).find(([name]) => name === process.argv[2]);
const loaders = named === undefined ? Object.values(COMMANDS) : [named[1]];
for (const command of await Promise.all(loaders.map((load) => load()))) {
  // A server goes on when nobody reads its output.
  if (!['serve', 'demo'].includes(command.name())) command.hook('preAction', stopWhenOutputFails);
  program.addCommand(command);
}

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
  const message = explain(error).split('\n').map(printable).join('\n');
  console.error(process.env.RELATEIT_DEBUG ? error : `relateit: ${message}`);
  // Exiting at once would cut off what is still on its way into a pipe.
  process.stdout.write('', () => process.exit(1));
}
