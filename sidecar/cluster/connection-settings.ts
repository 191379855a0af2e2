/**
 * Turns the settings for hosts, credentials and certificates into what a connection needs. A mistake stops the
 * start with the setting's name, since TLS would pass over a bad certificate in silence, or fail without a reason.
 */
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SettingsError } from '../settings/errors.ts';
import { keyOf, type Settings } from '../settings/table.ts';

export interface HostAddress {
  /** Scheme, host, port and path prefix: never credentials, so it may be shown. */
  readonly url: string;
  /** The value of the Authorization header. */
  readonly authorization: string | undefined;
}

/** The configured hosts, in order, each once. */
export function configuredAddresses(settings: Settings): HostAddress[] {
  const { hosts, username, password } = settings;
  if (hosts.length === 0) throw new SettingsError(`${keyOf('hosts')} names no host.`);
  if (password && !username)
    throw new SettingsError(`${keyOf('password')} is set, but ${keyOf('username')} is not.`);
  if (username.includes(':')) throw new SettingsError(`${keyOf('username')} can't hold a colon.`);

  const addresses = new Map<string, HostAddress>();
  for (const [index, text] of hosts.entries()) {
    const address = readAddress(text, settings);
    if (!address) {
      // A comma in a password splits it over two entries, so one "@" makes every entry secret.
      const which = hosts.some((host) => host.includes('@')) ? `Entry ${index + 1}` : JSON.stringify(text);
      throw new SettingsError(
        `${keyOf('hosts')}: ${which} is not a host. Write [http(s)://]host[:port][/prefix], with an IPv6 ` +
          `address in brackets. Credentials go in ${keyOf('username')} and ${keyOf('password')}.`,
      );
    }
    checkAmazon(address, settings);
    if (!addresses.has(address.url)) addresses.set(address.url, address);
  }
  return [...addresses.values()];
}

function checkAmazon({ url, authorization }: HostAddress, { awsRegion }: Settings): void {
  if (/\.aoss\.([\w-]+\.)?(amazonaws\.com|on\.aws)$/.test(new URL(url).hostname))
    throw new SettingsError(
      `${keyOf('hosts')}: ${url} is Amazon OpenSearch Serverless, which lacks the refresh and scroll ` +
        'calls that deletes and export need. Use a domain of Amazon OpenSearch Service.',
    );
  if (awsRegion && authorization)
    throw new SettingsError(
      `${keyOf('awsRegion')} signs requests, so they can't carry a user and password too.`,
    );
}

function readAddress(text: string, settings: Settings): HostAddress | undefined {
  const { username, password } = settings;
  const spelled = text.includes('://') ? text : `http://${text}`;
  if (!/^https?:\/\/[^/?#\\]+(\/[^?#@\\]*)?$/i.test(spelled) || !URL.canParse(spelled)) return undefined;
  const url = new URL(spelled);
  // Amazon's domains listen only on the port of HTTPS.
  const defaultPort = settings.awsRegion && url.protocol === 'https:' ? 443 : settings.defaultPort;
  // URL forgets a port that is the scheme's own, so only the text tells ":443" from none.
  if (!/^\w+:\/\/[^/]*:\d+(\/|$)/.test(spelled)) url.port = String(defaultPort);
  if (url.port === '0' || !url.username !== !url.password) return undefined;
  const shown = url.origin + url.pathname.replace(/\/+$/, '');
  if (!url.username) return { url: shown, authorization: username ? basic(username, password) : undefined };
  try {
    const authorization = basic(decodeURIComponent(url.username), decodeURIComponent(url.password));
    return { url: shown, authorization };
  } catch {
    return undefined;
  }
}

function basic(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** The options of `tls.connect`, in PEM. */
export interface TlsFiles {
  readonly ca?: string[];
  readonly cert?: string;
  readonly key?: string;
}

type FileSetting = 'caFile' | 'clientCertFile' | 'clientKeyFile';

export function readTlsFiles(settings: Settings, addresses: readonly HostAddress[]): TlsFiles {
  const { caFile, clientCertFile, clientKeyFile } = settings;
  if (clientKeyFile && !clientCertFile)
    throw new SettingsError(`${keyOf('clientKeyFile')} is set, but ${keyOf('clientCertFile')} is not.`);
  const files = {
    ...(caFile && { ca: readCertificates(settings, 'caFile').map(String) }),
    ...(clientCertFile && readClientCertificate(settings)),
  };
  if ((caFile || clientCertFile) && !addresses.some(({ url }) => url.startsWith('https:'))) {
    const key = keyOf(caFile ? 'caFile' : 'clientCertFile');
    throw new SettingsError(`${key} is set, but no host in ${keyOf('hosts')} starts with https://.`);
  }
  return files;
}

function readClientCertificate(settings: Settings): TlsFiles {
  const certificates = readCertificates(settings, 'clientCertFile');
  const keySetting = settings.clientKeyFile ? 'clientKeyFile' : 'clientCertFile';
  const key = readPrivateKey(settings, keySetting);
  const own = certificates.find((certificate) => certificate.checkPrivateKey(key));
  if (!own)
    throw new SettingsError(
      `The key in ${keyOf(keySetting)} belongs to no certificate in ${keyOf('clientCertFile')}.`,
    );
  // TLS wants our own certificate first, and then those of its issuers.
  const chain = [own, ...certificates.filter((certificate) => certificate !== own)];
  return { cert: chain.join(''), key: key.export({ type: 'pkcs8', format: 'pem' }).toString() };
}

function readCertificates(settings: Settings, name: FileSetting): X509Certificate[] {
  const { bytes, blocks } = readPem(settings, name, 'CERTIFICATE');
  try {
    // A file without PEM blocks may be one certificate in DER.
    return (blocks ?? [bytes]).map((block) => new X509Certificate(block));
  } catch {
    throw new SettingsError(
      `${keyOf(name)} must be a file of certificates in PEM, and ${settings[name]} is not.`,
    );
  }
}

function readPrivateKey(settings: Settings, name: FileSetting): KeyObject {
  const [pem = ''] = readPem(settings, name, 'PRIVATE KEY').blocks ?? [];
  try {
    return createPrivateKey({ key: pem, passphrase: settings.clientKeyPassphrase });
  } catch {
    throw new SettingsError(
      pem.includes('ENCRYPTED')
        ? `The key in ${settings[name]} is encrypted, and ${keyOf('clientKeyPassphrase')} does not open it.`
        : `${settings[name]} holds no private key in PEM. Name a file that does in ${keyOf('clientKeyFile')}.`,
    );
  }
}

function readPem(
  settings: Settings,
  name: FileSetting,
  label: string,
): { bytes: Buffer; blocks: string[] | null } {
  let bytes: Buffer;
  try {
    bytes = readFileSync(settings[name]);
  } catch (error) {
    throw new SettingsError(`${keyOf(name)} can't be read: ${(error as Error).message}`);
  }
  // PEM is ASCII, so dropping the zero bytes also reads the UTF-16 that PowerShell writes.
  const text = bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/[ \t]*(\r\n?|\n)[ \t]*/g, '\n');
  // A block that was cut off matches to the end of the file, and so is refused and not skipped.
  const block = new RegExp(`-----BEGIN [A-Z ]*${label}-----.*?(-----END [A-Z ]+-----|$)`, 'gs');
  return { bytes, blocks: text.match(block) };
}
