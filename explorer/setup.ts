// What this sidecar lets the page do, and the form that says what is missing.
import type { ErrorReply } from '../sidecar/api/client.ts';
import { client, currentKey, keepKey, needsKey, takeKey } from './connection.ts';
import { byId, say } from './dom.ts';

interface Setup {
  readonly storefront: boolean;
  /** Why a write from this page, with this key, would be refused. */
  readonly refusal?: ErrorReply;
}

const REFUSALS_OF_A_KEY = ['unauthorized', 'read_only_key'];
const WRONG_KEY = 'That is not this sidecar’s write key.';

let setup: Setup | undefined;

export function maySteer(): boolean {
  return setup !== undefined && setup.refusal === undefined;
}

export function hasStorefront(): boolean {
  return setup?.storefront ?? false;
}

export async function loadSetup(): Promise<void> {
  adopt(await setupWith(currentKey()));
}

/** A key is kept only if it writes, so that a slip doesn't cost the read key. */
export function startKeyForm(unlocked: () => void): void {
  byId('write-access').addEventListener('submit', async (event) => {
    event.preventDefault();
    const problem = byId('write-key-problem');
    const key = takeKey(byId<HTMLInputElement>('write-key'));
    if (key === undefined) return say(problem, WRONG_KEY);
    try {
      const offered = await setupWith(key);
      if (offered.refusal) return say(problem, WRONG_KEY);
      keepKey(key);
      adopt(offered);
      unlocked();
    } catch (error) {
      say(problem, needsKey(error) ? WRONG_KEY : (error as Error).message);
    }
  });
}

function setupWith(key: string): Promise<Setup> {
  return client(key).request({ method: 'POST', path: '/explorer/setup', body: {}, member: 'storefront' });
}

function adopt(next: Setup): void {
  setup = next;
  const { refusal } = setup;
  byId('write-access').hidden = refusal === undefined;
  if (refusal === undefined) return;
  const lacksKey = REFUSALS_OF_A_KEY.includes(refusal.error);
  byId('write-key-row').hidden = !lacksKey;
  say(
    byId('write-need'),
    lacksKey
      ? 'To hide, pin and ban, enter the key in related-item.security.write.key.'
      : `This page can’t hide, pin or ban. ${refusal.message}`,
  );
}
