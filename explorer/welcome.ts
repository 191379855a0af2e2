import { send } from './api.ts';
import { curlFor, importCommand, showCommand } from './commands.ts';
import { byId } from './dom.ts';

/** How to load data into this very sidecar, whose settings may rename a basket's keys. */
export async function showWelcome(): Promise<void> {
  const { keys } = await send<{ keys: { items: string } }>({ path: 'v1/format' });
  const call = { path: 'v1/baskets', body: { [keys.items]: ['tent', 'stove', 'lamp'] } };
  showCommand(byId('import-command'), importCommand(), 'the import command');
  // A write key may be set while reading is open, and a sidecar without one ignores the header.
  showCommand(byId('basket-command'), curlFor(call, true), 'the command that sends a basket');
}
