/**
 * Sets up OpenSearch's security plugin on a local cluster. The nodes start with TLS and no users. The
 * administrator is known by a client certificate, and adds users and roles through the plugin's REST API.
 */
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Agent } from 'undici';
import { CertificateAuthority, type KeyPair } from './certificates.ts';

/** The role that ships in the package. */
export const ROLE_FILE = join(import.meta.dirname, '../../examples/opensearch-role.json');

/** Of every user of a local cluster, which listens only on loopback. */
export const PASSWORD = 'throw-away-Passw0rd';

export const SECURITY_SETTINGS = {
  'plugins.security.ssl.transport.pemcert_filepath': 'node.pem',
  'plugins.security.ssl.transport.pemkey_filepath': 'node.key',
  'plugins.security.ssl.transport.pemtrustedcas_filepath': 'authority.pem',
  'plugins.security.ssl.http.enabled': true,
  'plugins.security.ssl.http.pemcert_filepath': 'node.pem',
  'plugins.security.ssl.http.pemkey_filepath': 'node.key',
  'plugins.security.ssl.http.pemtrustedcas_filepath': 'authority.pem',
  'plugins.security.nodes_dn': ['CN=node'],
  'plugins.security.authcz.admin_dn': ['CN=admin'],
  'plugins.security.allow_default_init_securityindex': true,
  'plugins.security.password.hashing.bcrypt.rounds': 4,
};

function authenticator(order: number, type: string, backend: string, config: object): object {
  return {
    http_enabled: true,
    order,
    http_authenticator: { type, challenge: type === 'basic', config },
    authentication_backend: { type: backend },
  };
}

/** The plugin's first configuration, by the name of each file. */
const FIRST_CONFIGURATION = {
  config: {
    config: {
      dynamic: {
        authc: {
          certificate: authenticator(0, 'clientcert', 'noop', { username_attribute: 'cn' }),
          password: authenticator(1, 'basic', 'internal', {}),
        },
      },
    },
  },
  action_groups: {},
  internal_users: {},
  nodes_dn: {},
  roles: {},
  roles_mapping: {},
  tenants: {},
  allowlist: { config: { enabled: false } },
  whitelist: { config: { enabled: false } },
};

export class Security {
  readonly authority: CertificateAuthority;
  readonly admin: KeyPair;
  /** Sends requests as the administrator. */
  readonly dispatcher: Agent;
  readonly #node: KeyPair;

  constructor(folder: string) {
    this.authority = new CertificateAuthority(folder);
    this.admin = this.authority.issue('admin');
    this.#node = this.authority.issue('node');
    const [ca, cert, key] = [
      this.authority.certificateFile,
      this.admin.certificateFile,
      this.admin.keyFile,
    ].map((file) => readFileSync(file));
    this.dispatcher = new Agent({ connect: { ca, cert, key } });
  }

  /** Puts the files that the plugin reads into a node's configuration folder. */
  configure(folder: string): void {
    copyFileSync(this.authority.certificateFile, join(folder, 'authority.pem'));
    copyFileSync(this.#node.certificateFile, join(folder, 'node.pem'));
    copyFileSync(this.#node.keyFile, join(folder, 'node.key'));
    mkdirSync(join(folder, 'opensearch-security'));
    for (const [name, content] of Object.entries(FIRST_CONFIGURATION)) {
      const _meta = { type: name.replace('_', ''), config_version: 2 };
      // JSON is also YAML.
      writeFileSync(join(folder, `opensearch-security/${name}.yml`), JSON.stringify({ _meta, ...content }));
    }
  }
}
