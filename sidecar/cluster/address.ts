import { SettingsError } from '../settings/errors.ts';
import { keyOf, type Settings } from '../settings/table.ts';

export interface Address {
  /** Scheme, host, port and path prefix: never credentials, so it may be shown. */
  readonly url: string;
  /** The value of the Authorization header. */
  readonly authorization: string | undefined;
}

/** The configured hosts, in order, each once. */
export function configuredAddresses(settings: Settings): Address[] {
  const { hosts, username, password } = settings;
  if (hosts.length === 0) throw new SettingsError(`${keyOf('hosts')} names no host.`);
  if (password && !username)
    throw new SettingsError(`${keyOf('password')} is set, but ${keyOf('username')} is not.`);
  if (username.includes(':')) throw new SettingsError(`${keyOf('username')} can't hold a colon.`);

  const addresses = new Map<string, Address>();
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
    if (!addresses.has(address.url)) addresses.set(address.url, address);
  }
  return [...addresses.values()];
}

function readAddress(text: string, { defaultPort, username, password }: Settings): Address | undefined {
  const spelled = text.includes('://') ? text : `http://${text}`;
  if (!/^https?:\/\/[^/?#\\]+(\/[^?#@\\]*)?$/i.test(spelled) || !URL.canParse(spelled)) return undefined;
  const url = new URL(spelled);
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
