/** With this many slots each, the one slot that some hosts have over the others is at most 2% of a share. */
const SLOTS_PER_HOST = 50;

/** Deals requests out over hosts in turn. It is a power of two long, so a mask walks it. */
export class HostTable<Host> {
  readonly #slots: readonly Host[];
  readonly #mask: number;
  #cursor = -1;

  constructor(hosts: readonly Host[]) {
    let length = 1;
    while (length % hosts.length > 0 && length < hosts.length * SLOTS_PER_HOST) length *= 2;
    this.#slots = hosts.length ? Array.from({ length }, (_, i) => hosts[i % hosts.length] as Host) : [];
    this.#mask = length - 1;
  }

  get length(): number {
    return this.#slots.length;
  }

  /** Nothing when the table is empty. */
  next(): Host | undefined {
    this.#cursor = (this.#cursor + 1) & this.#mask;
    return this.#slots[this.#cursor];
  }

  /** From 0 to 1. */
  share(host: Host): number {
    return this.#slots.filter((slot) => slot === host).length / (this.#mask + 1);
  }
}
