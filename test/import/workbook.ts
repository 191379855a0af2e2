import { strToU8, zipSync } from 'fflate';

/** The cell styles that `workbook` defines. */
export const STYLE = { date: 1, dateTime: 2, zeros: 3, days: 4 };

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** An .xlsx file. A cell is text, a number, `{value, style}`, `{xml}` for one written out, or null. */
export function workbook(sheets, { from1904 = false, hidden = [], edit = (parts) => parts } = {}) {
  const strings = [];
  const cellOf = (cell, reference) => {
    if (cell === null) return '';
    if (typeof cell === 'string') return `<c r="${reference}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    return cell.xml ?? `<c r="${reference}" s="${cell.style ?? 0}"><v>${cell.value ?? cell}</v></c>`;
  };
  const rowOf = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, at) => cellOf(cell, `${'ABCDEFGH'[at]}${row + 1}`)).join('')}</row>`;
  const names = Object.keys(sheets);
  const link = (id, type, target) =>
    `<Relationship Id="${id}" Type="relationships/${type}" Target="${target}"/>`;
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="r"><workbookPr date1904="${from1904}"/><sheets>${names
      .map(
        (name, at) =>
          `<sheet name="${name}" r:id="s${at}"${hidden.includes(name) ? ' state="hidden"' : ''}/>`,
      )
      .join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names
      .map((_, at) => link(`s${at}`, 'worksheet', `${at % 2 ? '/xl/' : ''}worksheets/${at}.xml`))
      .join(
        '',
      )}${link('a', 'styles', 'styles.xml')}${link('b', 'sharedStrings', 'sharedStrings.xml')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]dd/mm/yyyy\\ hh:mm"/>
      <numFmt numFmtId="165" formatCode="000"/><numFmt numFmtId="166" formatCode="[Red]0 &quot;days&quot;"/></numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs>${[0, 14, 164, 165, 166].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
  };
  for (const [at, name] of names.entries())
    parts[`xl/worksheets/${at}.xml`] =
      `<worksheet><sheetData>${sheets[name].map(rowOf).join('')}</sheetData></worksheet>`;
  parts['xl/sharedStrings.xml'] =
    `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`;
  return zipSync(Object.fromEntries(Object.entries(edit(parts)).map(([path, xml]) => [path, strToU8(xml)])));
}
