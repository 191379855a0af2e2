import type { Settings } from '../../../settings/table.ts';

const NAME_LENGTHS = { year: 4, month: 7, day: 10, hour: 13, min: 16 };

export function datedIndex(
  { indexPrefix, indexMapper }: Pick<Settings, 'indexPrefix' | 'indexMapper'>,
  date: number,
): string {
  const period = new Date(date).toISOString().slice(0, NAME_LENGTHS[indexMapper]);
  return `${indexPrefix}-${period.replace('T', '_').replace(':', '-')}`;
}

/** When the time that an index covers ends, under whichever mapper it was named; nothing if none names it so. */
export function endOf(prefix: string, index: string): number | undefined {
  if (!index.startsWith(`${prefix}-`)) return undefined;
  const parts = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:_(\d\d)(?:-(\d\d))?)?)?)?$/.exec(
    index.slice(prefix.length + 1),
  );
  if (parts === null) return undefined;
  const [, year, month, day, hour, minute] = parts;
  const start = `${year}-${month ?? '01'}-${day ?? '01'}T${hour ?? '00'}:${minute ?? '00'}:00.000Z`;
  const date = new Date(start);
  if (date.toJSON() !== start) return undefined;
  if (month === undefined) return date.setUTCFullYear(Number(year) + 1);
  if (day === undefined) return date.setUTCMonth(Number(month));
  return date.getTime() + (minute ? 60_000 : hour ? 3_600_000 : 86_400_000);
}
