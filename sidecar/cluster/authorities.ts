import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SettingsError } from '../settings/errors.ts';
import { keyOf } from '../settings/table.ts';
import type { Address } from './address.ts';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

/** The certificates in the file, as PEM. TLS would pass over a bad one in silence, so each is read here. */
export function readAuthorities(file: string, addresses: readonly Address[]): string[] | undefined {
  if (!file) return undefined;
  const key = keyOf('caFile');
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new SettingsError(`${key} can't be read: ${(error as Error).message}`);
  }
  let certificates: string[];
  try {
    const blocks = bytes.toString('latin1').match(PEM_CERTIFICATE) ?? [bytes];
    certificates = blocks.map((block) => new X509Certificate(block).toString());
  } catch {
    throw new SettingsError(`${key} must be a file of certificates in PEM, and ${file} is not.`);
  }
  if (!addresses.some(({ url }) => url.startsWith('https:')))
    throw new SettingsError(`${key} is set, but no host in ${keyOf('hosts')} starts with https://.`);
  return certificates;
}
