#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { serveCommand } from './serve.ts';

const { version, description } = createRequire(import.meta.url)('../../package.json') as {
  version: string;
  description: string;
};

const program = new Command('relateit').description(description).version(version).addCommand(serveCommand());

try {
  await program.parseAsync();
} catch (error) {
  console.error(process.env.RELATEIT_DEBUG ? error : `relateit: ${(error as Error).message}`);
  process.exit(1);
}
