import { type AddressInfo, isIPv6 } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../../settings/table.ts';

export class PortInUseError extends Error {}

/** @returns the sidecar's address, with the port that it got */
export async function listen(app: FastifyInstance, { host, port, tlsCertFile }: Settings): Promise<string> {
  try {
    await app.listen({ host, port, backlog: 4096 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE')
      throw new PortInUseError(`Port ${port} on ${host} is already in use. Choose another with --port.`);
    throw new Error(
      `The sidecar can't listen on ${host}, port ${port}: ${message}. Check --host and --port.`,
    );
  }
  const bound = app.server.address() as AddressInfo;
  const address = isIPv6(bound.address) ? `[${bound.address}]` : bound.address;
  return `${tlsCertFile ? 'https' : 'http'}://${address}:${bound.port}`;
}
