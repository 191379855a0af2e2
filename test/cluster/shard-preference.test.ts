import { expect, test } from 'vitest';
import { preferenceSetter } from '../../sidecar/cluster/shard-preference.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';

const settings = { ...DEFAULTS, multiSearchPath: '/many', multiGetPath: '/get' };
const prefer = (path: string, body?: string) =>
  preferenceSetter({ method: 'POST', path, body }, settings)?.('p:a,b');

test.each([
  ['/i/_search', '/i/_search?preference=p%3Aa%2Cb'],
  ['/i/_count?q=x', '/i/_count?q=x&preference=p%3Aa%2Cb'],
  ['/get', '/get?preference=p%3Aa%2Cb'],
  ['/i/_search?preference=_primary', undefined],
  ['/i/_search?size=1&scroll=1m', undefined],
  ['/_search/scroll', undefined],
  ['/_bulk', undefined],
])('%s becomes %s', (path, preferring) => {
  expect(prefer(path)?.path).toBe(preferring);
});

test('a search of a point in time is left alone, and one for the item "pit" is not', () => {
  expect(prefer('/_search', '{"pit":{"id":"x"}}')?.path).toBe('/_search');
  expect(prefer('/_search', '{"query":{"term":{"id":"pit"}}}')?.path).toContain('preference');
});

test('each search of an _msearch gets the preference, unless it has its own', () => {
  expect(prefer('/many', '{"index":"i"}\n{"size":1.0}\n{"preference":"own"}\n{}\n')?.body).toBe(
    '{"preference":"p:a,b","index":"i"}\n{"size":1.0}\n{"preference":"own"}\n{}\n',
  );
});
