import { expect, test, vi } from 'vitest';
import { readDate } from '../../sidecar/import/table/dates.ts';
import { read } from './reading.ts';

// Which years are believable depends on today's date.
vi.setSystemTime('2025-06-01');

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

const DAYS = ['2023-11-05', '2023-11-17', '2023-12-09', '2023-12-28'];
const spelled = (pattern) => DAYS.map((day) => day.replace(/(\d\d)(\d\d)-(\d\d)-(\d\d)/, pattern));

test.each([
  ['$1$2$3$409', '09:00'],
  ['$1$2$3$40930', '09:30'],
  ['$1$2$3$4093000', '09:30'],
  ['$1$2$3$4.0', '00:00'],
  ['$2$3$40930', '09:30'],
  ['$4$3$1$2', '00:00'],
  ['$3$4$1$2', '00:00'],
  ['$2-$3-$4', '00:00'],
  ['$2/$3/$4 09:30', '09:30'],
  ['$4-$3-$2', '00:00'],
  ['$3/$4/$2', '00:00'],
])('a column spelled %s has one reading that fits', async (pattern, time) => {
  expect(await datesIn(spelled(pattern))).toEqual(DAYS.map((day) => `${day}T${time}:00.000Z`));
});

test.each([
  [['2011', '2012'], /holds no dates/],
  [['10001', '10002'], /holds no dates/],
  [['4006381333931'], /holds no dates/],
  [['1706659200', '45322', '1706659300'], /no one reading.*"45322" on line 3/],
  [['23-11-05'], /year first or last.*--date-order ymd/],
  [['01022024', '03042024'], /ddmmyyyy or mmddyyyy.*--date-order dmy/],
])('the column %j stops the reading', async (dates, message) => {
  await expect(datesIn(dates)).rejects.toThrow(message);
});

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
