import { expect, it } from 'vitest';
import { embedded, openService } from '../support/backend.ts';
import { describeIdProperty } from './id-property.ts';

const idsOf = ({ body }) => body.results.map(({ id }) => id);

describeIdProperty('embedded', embedded);

it('keeps a basket with a loose date and an entry that has no id', async () => {
  const { index, get } = await openService(embedded);
  expect(await index({ date: '2008-2-7T9:30', items: ['a', {}, 'b'] })).toMatchObject({
    status: 202,
    body: { warnings: ['items[1] has no id, and was skipped.'] },
  });
  expect(idsOf(await get('/v1/related/a?since=2008&until=2008-2-8'))).toEqual(['b']);
  expect(idsOf(await get('/v1/related/a?since=2008-2-8'))).toEqual([]);
});

it('warns a client whose orders keep replacing each other, on both routes', async () => {
  const { index, call } = await openService(embedded);
  const orders = (id) => Array.from({ length: 11 }, (_, n) => ({ id, items: [`a${n}`, `b${n}`] }));
  const advice = expect.stringContaining('related-item.indexing.top.level.id=property');
  const replies = [];
  for (const order of orders('shop-1')) replies.push((await index(order)).body);
  expect(replies).toEqual([...Array(10).fill(undefined), { warnings: [advice] }]);
  expect((await call('POST', '/v1/baskets', orders('shop-2'))).body.warnings).toMatchObject([
    { message: advice },
  ]);
});

it('finds what was cut by the text that the client sent', async () => {
  const { index, search } = await openService(embedded, {
    overLimit: 'cut',
    maxIdLength: 4,
    maxKeyLength: 3,
    maxValueLength: 2,
  });
  const { status, body } = await index({ colour: 'green', items: ['tent-large', 'gas'] });
  expect([status, body.warnings.length]).toEqual([202, 3]);
  expect(idsOf(await search('tent-large', '?colour=green'))).toEqual(['gas']);
});

it('asks for both values of a repeated parameter, and takes a path of several segments as one id', async () => {
  const { index, get } = await openService(embedded);
  await index({ items: ['a/b', { id: 'one', type: 'x' }, { id: 'both', type: ['x', 'y'] }] });
  expect(idsOf(await get('/searching/frequentlyrelatedto/a/b?type=x&type=y'))).toEqual(['both']);
});
