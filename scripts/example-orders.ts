// Writes the orders of an invented camping shop: a year of them to examples/orders.csv, and to
// examples/recent-orders.csv the next quarter's, in which it sells some things in colours or sizes, charges postage,
// and ends with a run on solar chargers.
//   npx tsx scripts/example-orders.ts
// Most orders are one camper's and small. One in seven is a youth group's, with a tent in a long list.
// Those make mugs and plates a tent's most frequent company, which `weighted` sees through.
import { writeFileSync } from 'node:fs';
import { sample, seededRandom } from '../sidecar/random.ts';

const CATALOGUE = {
  shelter: {
    tent: 'Two-person tent',
    pegs: 'Tent pegs (10)',
    groundsheet: 'Groundsheet',
    mallet: 'Rubber mallet',
    tarp: 'Tarp 3 x 3 m',
    cord: 'Guy cord',
  },
  sleeping: {
    'sleeping-bag': 'Down sleeping bag',
    mat: 'Sleeping mat',
    pillow: 'Camp pillow',
    liner: 'Silk liner',
  },
  cooking: {
    stove: 'Gas stove',
    gas: 'Gas cartridge',
    pot: 'Cooking pot',
    lighter: 'Storm lighter',
    windshield: 'Stove windshield',
    kettle: 'Camp kettle',
    coffee: 'Ground coffee',
  },
  tableware: { mug: 'Enamel mug', plate: 'Enamel plate', spork: 'Spork', bowl: 'Folding bowl' },
  light: {
    lamp: 'Camping lamp',
    torch: 'Head torch',
    batteries: 'AA batteries (4)',
    charger: 'Solar charger',
  },
  hiking: {
    map: 'Trail map',
    compass: 'Compass',
    'map-case': 'Map case',
    whistle: 'Whistle',
    boots: 'Walking boots',
    socks: 'Wool socks',
    wax: 'Boot wax',
    backpack: 'Backpack 45 l',
    'rain-cover': 'Rain cover',
    bottle: 'Water bottle',
  },
  care: {
    'first-aid': 'First-aid kit',
    plasters: 'Blister plasters',
    repellent: 'Insect repellent',
    soap: 'Camp soap',
    'bin-bags': 'Bin bags',
    towel: 'Travel towel',
  },
};

/** What a camper comes for, how often, and the chance of each thing that goes with it. */
type Errand = [item: string, share: number, companions: Record<string, number>];

const ERRANDS: Errand[] = [
  ['tent', 5, { pegs: 0.55, groundsheet: 0.45, mallet: 0.3, lamp: 0.25, 'sleeping-bag': 0.12, stove: 0.1 }],
  ['stove', 5, { gas: 0.75, pot: 0.4, lighter: 0.3, windshield: 0.25 }],
  ['lamp', 4, { batteries: 0.65, torch: 0.3, charger: 0.25, repellent: 0.15 }],
  ['sleeping-bag', 4, { mat: 0.6, pillow: 0.35, liner: 0.3 }],
  ['map', 3, { compass: 0.55, 'map-case': 0.4, whistle: 0.15 }],
  ['boots', 3, { socks: 0.65, wax: 0.35, plasters: 0.3 }],
  ['backpack', 3, { 'rain-cover': 0.5, bottle: 0.4, towel: 0.2 }],
  ['kettle', 2, { coffee: 0.55, mug: 0.4, gas: 0.25 }],
  ['tarp', 2, { cord: 0.65, pegs: 0.4 }],
];
/** One more errand, in the last four weeks. */
const TREND: Errand = ['charger', 24, { torch: 0.25, lamp: 0.15 }];
const TREND_BEGINS = '2025-03-05';
const GROUP_STAPLES = [
  'tent',
  'stove',
  'lamp',
  'mug',
  'plate',
  'spork',
  'bowl',
  'soap',
  'bin-bags',
  'first-aid',
];
/** One that is listed twice sells twice as often. Boots in size 46 are in examples/products.csv, and have never sold. */
const VARIANTS: Record<string, string[]> = {
  tent: ['green', 'orange'],
  lamp: ['red', 'green'],
  mug: ['blue', 'red'],
  boots: ['40', '42', '42', '44'],
  socks: ['s', 'm', 'm', 'l'],
  liner: ['regular', 'long'],
};
const ORDERS_A_YEAR = 1000;

const random = seededRandom(20_240_101);
const products = new Map(
  Object.entries(CATALOGUE).flatMap(([type, names]) =>
    Object.entries(names).map(([id, name]) => [id, `${name},${type}`]),
  ),
);
const any = <T>(values: readonly T[]): T => sample(values, 1, random)[0] as T;

function campersOrder(date: string): string[] {
  const current = date < TREND_BEGINS ? ERRANDS : [...ERRANDS, TREND];
  const errands = current.flatMap((errand) => Array.from({ length: errand[1] }, () => errand));
  const [item, , companions] = any(errands);
  const chosen = Object.entries(companions).filter(([, chance]) => random() < chance);
  return [item, ...chosen.map(([id]) => id), ...sample([...products.keys()], random() < 0.2 ? 1 : 0, random)];
}

function groupsOrder(): string[] {
  const oneOfEverything = sample([...products.keys()], 6 + Math.floor(random() * 6), random);
  return [...GROUP_STAPLES.filter(() => random() < 0.97), ...oneOfEverything];
}

/** An order's lines, each as the cells from `sku` to `quantity`. */
function linesOf(date: string, isRecent: boolean, isGroup: boolean): string[] {
  const lines = [...new Set(isGroup ? groupsOrder() : campersOrder(date))].map((id) => {
    const variants = isRecent ? VARIANTS[id] : undefined;
    return [variants ? `${id}-${any(variants)}` : id, products.get(id), isGroup ? any([4, 6, 12]) : 1].join(
      ',',
    );
  });
  return isRecent ? [...lines, 'postage,Postage,fee,1'] : lines;
}

function writeOrders(file: string, from: number, to: number): void {
  const rows = ['order_id,date,sku,name,type,quantity,channel'];
  for (let order = from; order < to; order++) {
    const day = Math.floor((order * 366) / ORDERS_A_YEAR);
    const date = new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);
    const isGroup = random() < 1 / 7;
    const channel = any(['uk', 'uk', 'de']);
    for (const line of linesOf(date, order >= ORDERS_A_YEAR, isGroup))
      rows.push([1001 + order, date, line, channel].join(','));
  }
  writeFileSync(new URL(`../examples/${file}`, import.meta.url), `${rows.join('\n')}\n`);
}

writeOrders('orders.csv', 0, ORDERS_A_YEAR);
writeOrders('recent-orders.csv', ORDERS_A_YEAR, ORDERS_A_YEAR * 1.25);
