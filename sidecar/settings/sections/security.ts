import { isIPv6 } from 'node:net';
import { list, matching, origins, type SettingType, setting, text } from './setting.ts';

const key = matching(/^[!-~]*$/, 'printable ASCII without spaces');

const hostNames: SettingType<readonly string[]> = {
  expects: 'host names or addresses without a scheme or port, such as relateit.internal',
  parse(value) {
    const names = list.parse(value.toLowerCase()) ?? [];
    const valid = names.every((name) => /^[\w-]+(\.[\w-]+)*$/.test(name) || isIPv6(name));
    return valid ? names : undefined;
  },
};

export const SECURITY_SETTINGS = {
  writeKey: setting(
    'security.write.key',
    key,
    '',
    'The key for writing, deleting and exporting. It reads too.',
  ),
  readKey: setting('security.read.key', key, '', 'The key for searching.'),
  corsOrigins: setting('security.cors.origins', origins, [], 'The origins whose pages may call the sidecar.'),
  allowedHosts: setting(
    'security.allowed.hosts',
    hostNames,
    [],
    'More host names that count as [local](../servers/security.md#without-a-write-key).',
  ),
  tlsCertFile: setting('security.tls.cert.file', text, '', 'A PEM certificate chain, to serve HTTPS.'),
  tlsKeyFile: setting('security.tls.key.file', text, '', 'Its private key.'),
};
