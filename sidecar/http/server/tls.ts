import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { SettingsError } from '../../settings/errors.ts';
import { keyOf, type Settings } from '../../settings/table.ts';

/** The certificate and key to serve HTTPS with, if they are set. */
export function readTls(settings: Settings): { cert: Buffer; key: Buffer } | undefined {
  if (!settings.tlsCertFile) return undefined;
  const read = (name: 'tlsCertFile' | 'tlsKeyFile'): Buffer => {
    try {
      return readFileSync(settings[name]);
    } catch (error) {
      throw new SettingsError(`${keyOf(name)} can't be read: ${(error as Error).message}`);
    }
  };
  const pair = { cert: read('tlsCertFile'), key: read('tlsKeyFile') };
  try {
    createSecureContext(pair);
  } catch (error) {
    throw new SettingsError(
      `${keyOf('tlsCertFile')} and ${keyOf('tlsKeyFile')} must be a certificate and its key, in PEM: ${(error as Error).message}`,
    );
  }
  return pair;
}
