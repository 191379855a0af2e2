// Prices as people write them: `1.234,50`, `19.99 EUR`, `€ 5`. Nearly every price shows by itself which sign is its
// decimal one. One that does not, such as `1.234`, is read like the others of its file.
import { excerpt } from '../../text/excerpt.ts';
import { DECIMAL_SIGNS, type DecimalSign, UnreadableFileError } from '../file.ts';

export interface Price {
  readonly amount: number;
  /** An ISO 4217 code, if the text names one. */
  readonly currency: string | undefined;
}

/** The amount with each sign as the decimal one, or nothing where that gives no number. */
type Readings = Record<DecimalSign, number | undefined> & Pick<Price, 'currency'>;

const MAX_LENGTH = 40;
const WRITTEN =
  /^([-−])?([^\d−-]*?) ?([-−])?((?:\d[\d.,'’ ]*)?\d|(?<!\p{L})[.,]\d+)(?:[.,][-–—]{0,2})? ?(\D*)$/u;
const WITH_EXPONENT = /^\d([.,]\d{1,20})?e[+-]?\d\d?$/i;
const NUMBERS: Record<DecimalSign, RegExp> = {
  // India groups by two digits above the thousands.
  point: /^(\d*|[1-9]\d{0,2}(?:[,'’ ]\d{2,3})*[,'’ ]\d{3})(?:\.(\d+))?$/,
  comma: /^(\d*|[1-9]\d{0,2}(?:[.'’ ]\d{3})+)(?:,(\d+))?$/,
};

const CODES: ReadonlySet<string> = new Set(Intl.supportedValuesOf('currency'));
/** The signs that stand for one currency only. */
const CODES_BY_SIGN: ReadonlyMap<string, string> = new Map(
  Object.entries({
    EUR: '€ EURO',
    GBP: '£',
    USD: 'US$',
    BRL: 'R$',
    INR: '₹',
    JPY: '円',
    KRW: '₩',
    PLN: 'ZŁ',
    CZK: 'KČ',
    HUF: 'FT',
    IDR: 'RP',
    RUB: '₽ РУБ',
    TRY: '₺ TL',
  }).flatMap(([code, signs]) => signs.split(' ').map((sign) => [sign, code] as const)),
);
const SHARED_SIGNS = /^([A-Z]{0,3}\p{Sc}[A-Z]{0,3}|KR|FR|RS|RM|R|LEI|元|)$/u;
/** No price in these has thousandths, so `¥1,980` is not in doubt. */
const WHOLE_CURRENCIES = /JPY|KRW|IDR|VND|HUF|CLP|ISK|[¥₫]/;

/** The prices of one file. See them all, and then read them. */
export class PriceColumn {
  readonly #given: DecimalSign | undefined;
  /** The signs that some price shows to be the decimal one. */
  readonly #shown = new Set<DecimalSign>();

  constructor(given: DecimalSign | undefined) {
    this.#given = given;
  }

  /** Nothing while it is in doubt. */
  get decimalSign(): DecimalSign | undefined {
    return this.#given ?? (this.#shown.size === 1 ? [...this.#shown][0] : undefined);
  }

  see(text: string): void {
    const { point, comma } = readingsOf(text) ?? {};
    if ((point === undefined) !== (comma === undefined))
      this.#shown.add(point === undefined ? 'comma' : 'point');
  }

  /**
   * Nothing for a text that is no price.
   * @param place where the text stands, for a message
   * @throws UnreadableFileError if it could be two prices
   */
  read(text: string, place: string): Price | undefined {
    const readings = readingsOf(text);
    if (readings === undefined) return undefined;
    const { point = readings.comma, comma = readings.point, currency } = readings;
    if (point === undefined || comma === undefined) return undefined;
    const sign = point === comma ? 'point' : this.decimalSign;
    if (sign !== undefined) return { amount: sign === 'point' ? point : comma, currency };
    throw new UnreadableFileError(
      `the price ${excerpt(text)} ${place} is ${point} with --decimal point, and ${comma} with --decimal comma. Pass one of them.`,
    );
  }
}

/** The code for `eur` or `€`. Nothing for `$`, which many currencies share. */
export function currencyOf(unit: string): string | undefined {
  const capitals = unit.toUpperCase();
  return CODES.has(capitals) ? capitals : CODES_BY_SIGN.get(capitals);
}

function readingsOf(text: string): Readings | undefined {
  if (WITH_EXPONENT.test(text)) {
    const amount = Number(text.replace(',', '.'));
    return { point: amount, comma: amount, currency: undefined };
  }
  const match = text === '' || text.length > MAX_LENGTH ? null : WRITTEN.exec(text.normalize('NFKC'));
  if (match === null) return undefined;
  const [, outerMinus, before = '', innerMinus, digits = '', after = ''] = match;
  const units = [before, after].map((unit) => unit.trim().toUpperCase().replace(/\.$/, ''));
  const codes = units.map(currencyOf);
  if (units.some((unit, at) => codes[at] === undefined && !SHARED_SIGNS.test(unit))) return undefined;
  const currency = codes[1] ?? codes[0];
  const [point, comma] = DECIMAL_SIGNS.map((sign) => {
    const [, whole, fraction = ''] = NUMBERS[sign].exec(digits) ?? [];
    const minus = outerMinus || innerMinus ? '-' : '';
    return whole === undefined ? undefined : Number(`${minus}${whole.replace(/\D/g, '')}.${fraction}`);
  });
  if (point === undefined || comma === undefined || !WHOLE_CURRENCIES.test(currency ?? units.join('')))
    return { point, comma, currency };
  const whole = Math.abs(point) > Math.abs(comma) ? point : comma;
  return { point: whole, comma: whole, currency };
}
