import { type Figure, meetsTarget } from './results.ts';
import { round } from './tables.ts';

const [WIDTH, LEFT, RIGHT, TOP, ROW] = [960, 430, 835, 52, 40];

function text(x: number, y: number, style: string, words: string): string {
  const escaped = words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x.toFixed(1)}" y="${y}" class="${style}">${escaped}</text>`;
}

/** A dot for each ratio and a tick for its target. The scale is logarithmic, as ratios run from tenths to thousands. */
export function ratioChart(figures: readonly Figure[]): string {
  const ratios = figures.filter(
    ({ beside, atLeast, value }) => beside !== undefined && atLeast !== undefined && value > 0,
  );
  const powers = [0.1, 1, ...ratios.flatMap(({ value, atLeast }) => [value, atLeast as number])].map(
    Math.log10,
  );
  const [low, high] = [Math.floor(Math.min(...powers)), Math.max(...powers) + 0.1];
  const x = (ratio: number): number =>
    Math.round(LEFT + ((Math.log10(ratio) - low) / (high - low)) * (RIGHT - LEFT));
  const bottom = TOP + ratios.length * ROW;

  const grid: string[] = [];
  for (let power = low; power <= high; power++) {
    for (const ratio of [10 ** power, 3 * 10 ** power].filter((ratio) => Math.log10(ratio) <= high)) {
      grid.push(`<path class="${ratio === 1 ? 'even' : 'grid'}" d="M${x(ratio)} ${TOP}V${bottom}"/>`);
      grid.push(text(x(ratio), bottom + 18, 'note middle', `${round(ratio)}×`));
    }
  }
  const rows = ratios.flatMap((figure, row) => {
    const y = TOP + (row + 0.5) * ROW;
    const [value, target] = [x(figure.value), x(figure.atLeast as number)];
    const verdict = meetsTarget(figure) ? 'met' : 'missed';
    return [
      text(LEFT - 14, y - 2, 'end', figure.name),
      text(LEFT - 14, y + 12, 'note end', `beside ${figure.beside}`),
      `<path class="${verdict}" d="M${target} ${y}H${value}"/><path class="target" d="M${target} ${y - 9}v18"/>`,
      `<circle class="${verdict}" cx="${value}" cy="${y}" r="4"/>`,
      text(
        Math.max(value, target) + 12,
        y + 4,
        'value',
        `${round(figure.value)}×${verdict === 'met' ? '' : ', missed'}`,
      ),
    ];
  });

  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 32}" width="${WIDTH}" role="img">
<title>The sidecar's speed as a ratio of each baseline's, with the targets</title>
<style>
text { font: 13px system-ui, sans-serif; fill: #1f2328 }
.heading { font-size: 15px; font-weight: 600 } .note { font-size: 11px; fill: #59636e }
.value { font-weight: 600; paint-order: stroke; stroke: #fff; stroke-width: 4 }
.end { text-anchor: end } .middle { text-anchor: middle }
.grid { stroke: #e4e8ec } .even { stroke: #9aa4ae } .target { stroke: #1f2328; stroke-width: 2 }
.met { stroke: #0969da; fill: #0969da; stroke-width: 3 } .missed { stroke: #bc4c00; fill: #bc4c00; stroke-width: 3 }
</style>
<rect width="100%" height="100%" fill="#fff"/>
${text(16, 24, 'heading', "Speed as a ratio of the baseline's")}
${text(16, 41, 'note', 'A dot is the measurement, and a tick the target. Further right is faster.')}
${[...grid, ...rows].join('\n')}
</svg>
`;
}
