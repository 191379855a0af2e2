import { expect, test } from 'vitest';
import { readDate } from '../../sidecar/import/table/dates.ts';
import { read } from './reading.ts';

const datesIn = async (dates, options) =>
  (
    await read(`order\tsku\tdate\n${dates.map((date, at) => `${at}\ta\t${date}\n`).join('')}`, options)
  ).baskets.map(({ date }) => date);

test.each([
  '2024-01-31',
  '2024/1/31',
  '20240131',
  '31/01/2024',
  '1/31/2024',
  '31.01.2024',
  '31. 1. 2024',
  '31-01-24',
  '31 Jan 2024',
  '31-Jan-24',
  'January 31st, 2024',
  'Wed, 31 Jan 2024',
  '31. Januar 2024',
  '31 janvier 2024',
  '31 de enero de 2024',
  '2024年1月31日',
  '45322',
  '1706659200',
  '1706659200000',
  '1/31/2024 12:00 AM',
])('%s is the last of January', async (date) => {
  expect(await datesIn([date])).toEqual(['2024-01-31T00:00:00.000Z']);
});

test.each([
  '2024-01-31T18:00:00Z',
  '2024-01-31 18:00',
  '2024-01-31 13:00:00 -0500',
  '2024-02-01T04:00:00.000000+10:00',
  '2024-01-31 19:00:00+01',
  '20240131T180000Z',
  '1/31/2024 6:00:00 PM',
  '31/01/2024, 18:00',
  '45322,75',
  'Jan 31, 2024 10:00:00\u202fAM PST',
  'January 31, 2024 at 6:00 p.m.',
  'Wed Jan 31 18:00:00 UTC 2024',
  '2024-01-31 23:30 GMT+5:30',
])('%s is six in the evening, UTC', async (date) => {
  expect(await datesIn([date])).toEqual(['2024-01-31T18:00:00.000Z']);
});

test.each([
  '2023-02-29',
  '31/04/2024',
  '2024-01-01 25:00',
  '2024-01-01 10:00 IST',
  'Jan 2024',
  '0000-00-00',
  '12',
])('%s is no date', (text) => expect(readDate(text, 'dmy')).toBeUndefined());

test('one date at the very end decides for the whole column', async () => {
  const early = Array(2000).fill('01/02/2024');
  expect((await datesIn([...early, '13/02/2024']))[0]).toMatch('2024-02-01');
  expect((await datesIn([...early, '02/13/2024']))[0]).toMatch('2024-01-02');
});

test('a column that could be either stops the reading, and --date-order settles it', async () => {
  await expect(datesIn(['01/01/2024', '01/02/2024'])).rejects.toThrow(
    /"01\/02\/2024" on line 3.*--date-order/,
  );
  expect(await datesIn(['01/02/03'], { dateOrder: 'mdy' })).toEqual(['2003-01-02T00:00:00.000Z']);
  expect(await datesIn(['01/02/03'], { dateOrder: 'ymd' })).toEqual(['2001-02-03T00:00:00.000Z']);
  expect(await datesIn(['01.02.2024'])).toEqual(['2024-02-01T00:00:00.000Z']);
});

test('a column in both orders, or with no date at all, stops the reading', async () => {
  await expect(datesIn(['13/01/2024', '01/13/2024'])).rejects.toThrow(
    /line 2 has the day first.*line 3 the month/,
  );
  await expect(datesIn(['Monday'])).rejects.toThrow(/holds no dates.*--date none/);
});
