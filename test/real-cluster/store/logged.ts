import { pino } from 'pino';
import { openStore } from '../../../sidecar/cli/server/open-store.ts';

/** Restarts the place's store, and returns a function that gives all that it has logged since. */
export async function restartWithLog(place, changed = {}) {
  await place.store.close();
  const lines = [];
  const log = pino({}, { write: (line) => lines.push(line) });
  place.settings = { ...place.settings, ...changed };
  place.store = await openStore(place.settings, { service: log, indexing: log, searching: log });
  return () => lines.join('');
}
