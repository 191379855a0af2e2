// A flag for each option of a query, made from the option's declaration.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { OPTION_SCHEMAS, type OptionSchema } from '../query/options.ts';
import { repeated, wholeNumber } from './flags.ts';

/** `minFrequency` becomes `--min-frequency`, which Commander reads back as `minFrequency`. */
export function withQueryFlags(command: Command): Command {
  for (const [name, schema] of OPTION_SCHEMAS)
    command.addOption(flagFor(`--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`, schema));
  return command;
}

function flagFor(flag: string, { type, description, enum: choices, default: unset }: OptionSchema): Option {
  const words = description.replace(/^./, (first) => first.toLowerCase()).replace(/\.$/, '');
  if (type === 'boolean') return new Option(flag, words);
  // The sidecar applies the default, so it is only shown here.
  const help = unset === undefined ? words : `${words} (default: ${unset})`;
  if (choices !== undefined) return new Option(`${flag} <name>`, help).choices(choices);
  if (type === 'integer') return new Option(`${flag} <count>`, help).argParser(wholeNumber);
  if (type === 'array') return new Option(`${flag} <id>`, `${help}; may be repeated`).argParser(repeated);
  if (type === 'object') return new Option(`${flag} <json>`, help).argParser(json);
  return new Option(`${flag} <value>`, help);
}

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('It must be JSON.');
  }
}
