const DAY_MS = 86_400_000;
const SERIAL_OF_1970 = 25_569;
const DAYS_FROM_1900_TO_1904 = 1462;

/** The formats that a workbook uses by number without spelling them out. Only the dates among them matter. */
export const BUILT_IN_FORMATS: readonly [number, string][] = [
  14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58,
].map((id) => [id, 'yyyy-mm-dd']);

/** A spreadsheet's count of days as milliseconds since 1970, to the second. */
export function fromSerial(days: number): number {
  return Math.round(((days - SERIAL_OF_1970) * DAY_MS) / 1000) * 1000;
}

/** A number cell as text: a date in ISO 8601, an id with the zeros that its format shows and no exponent. */
export function showNumber(stored: string, format: string, from1904: boolean): string {
  const value = Number(stored);
  if (!Number.isFinite(value)) return stored;
  if (format !== '' && /[dy]/i.test(format.replace(/"[^"]*"|\[[^\]]*\]|\\./g, ''))) {
    const date = new Date(fromSerial(value + (from1904 ? DAYS_FROM_1900_TO_1904 : 0)));
    return Number.isNaN(date.getTime()) ? stored : date.toISOString();
  }
  if (!Number.isInteger(value)) return String(Number(value.toPrecision(15)));
  const digits = /^\d+$/.test(stored) ? stored : BigInt(value).toString();
  return value >= 0 && /^0+$/.test(format) ? digits.padStart(format.length, '0') : digits;
}
