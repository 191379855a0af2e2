import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

export interface KeyPair {
  readonly certificateFile: string;
  readonly keyFile: string;
}

/** A throw-away certificate authority in a folder, run by the `openssl` program. */
export class CertificateAuthority {
  readonly certificateFile: string;
  readonly #folder: string;

  constructor(folder: string) {
    mkdirSync(folder, { recursive: true });
    this.#folder = folder;
    this.certificateFile = this.#create('authority', []).certificateFile;
  }

  /** A certificate with that common name, valid for a client and for a server at 127.0.0.1. */
  issue(name: string): KeyPair {
    return this.#create(name, [
      ...['-CA', 'authority.pem', '-CAkey', 'authority.key'],
      ...['-addext', 'subjectAltName=IP:127.0.0.1', '-addext', 'basicConstraints=CA:FALSE'],
    ]);
  }

  #create(name: string, signing: readonly string[]): KeyPair {
    const certificateFile = join(this.#folder, `${name}.pem`);
    const keyFile = join(this.#folder, `${name}.key`);
    const key = ['-newkey', 'rsa:2048', '-nodes', '-keyout', keyFile];
    const certificate = ['-x509', '-days', '30', '-subj', `/CN=${name}`, '-out', certificateFile];
    execFileSync('openssl', ['req', ...key, ...certificate, ...signing], {
      cwd: this.#folder,
      stdio: 'pipe',
    });
    return { certificateFile, keyFile };
  }
}
