import { setting } from '../setting.ts';
import { matching, origins, text } from '../types.ts';

const key = matching(/^[!-~]*$/, 'printable ASCII without spaces');

export const SECURITY_SETTINGS = {
  writeKey: setting(
    'security.write.key',
    key,
    '',
    'The key for writing, deleting and exporting. It reads too.',
  ),
  readKey: setting('security.read.key', key, '', 'The key for searching.'),
  corsOrigins: setting('security.cors.origins', origins, [], 'The origins whose pages may call the sidecar.'),
  tlsCertFile: setting('security.tls.cert.file', text, '', 'A PEM certificate chain, to serve HTTPS.'),
  tlsKeyFile: setting('security.tls.key.file', text, '', 'Its private key.'),
};
