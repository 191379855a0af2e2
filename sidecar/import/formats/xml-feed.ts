// An RSS or Atom feed, as Google Merchant Center takes it. It is streamed through a SAX parser, and each entry becomes
// a record of its child elements.
import { SaxesParser, type SaxesTagPlain } from 'saxes';
import type { TypedJson } from '../../text/json.ts';
import { decode, type Text } from '../bytes/encoding.ts';
import { firstChunk } from '../bytes/input.ts';
import { UnreadableFileError } from '../file.ts';
import type { FeedContents, Fields, FileFormat } from './file-format.ts';

/** After a byte-order mark, and whatever declarations and comments come first. */
const ROOT = /^[\s\xbb-\xff]*(?:<[?!](?:[^<]|<(?![?!]|(?:rss|feed|rdf:RDF)[\s>]))*)*<(rss|feed|rdf:RDF)[\s>]/;
const CODE_PAGE = /<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)/i;
const START_BYTES = 4096;
const MAX_ENTRY_LENGTH = 4 * 1024 * 1024;

export const xmlFeed: FileFormat = {
  async open({ bytes }, options) {
    // Without its zeros, UTF-16 reads like the others.
    const start = (await firstChunk(bytes)).toString('latin1', 0, START_BYTES).replaceAll('\0', '');
    const root = ROOT.exec(start)?.[1];
    if (root === undefined) return undefined;
    const text = await decode(bytes, options.encoding, CODE_PAGE.exec(start)?.[1]);
    const description = `${root === 'feed' ? 'Atom' : 'RSS'} feed, ${text.encoding}`;
    return { kind: 'feed', description, eachEntry: (take) => eachEntry(text, take) };
  },
};

async function eachEntry(text: Text, take: Parameters<FeedContents['eachEntry']>[0]): Promise<void> {
  const parser = new SaxesParser({ xmlns: false });
  let entry: Entry | undefined;
  let [linesAbove, lastEnd, hasBegun] = [0, 0, false];
  const line = (): number => linesAbove + parser.line;
  parser.on('error', ({ message }) => {
    const fault = message.replace(/^\d+:\d+: |\.$/g, '');
    throw new UnreadableFileError(
      `the XML is damaged or cut short on line ${line()} (${fault}). In a text, & must be written &amp;.`,
    );
  });
  parser.on('opentag', (tag) => {
    if (entry !== undefined) entry.open(tag);
    else if (/^(item|entry)$/.test(tag.name)) entry = new Entry(line());
  });
  for (const event of ['text', 'cdata'] as const) parser.on(event, (more) => entry?.addText(more));
  parser.on('closetag', (tag) => {
    if (entry === undefined || entry.close(tag)) return;
    take(entry.line, entry.fields());
    [entry, lastEnd] = [undefined, parser.position];
  });
  for await (const chunk of text.chunks()) {
    // Templates often leave empty lines above the declaration, where XML allows none.
    const kept: string = hasBegun ? chunk : chunk.trimStart();
    linesAbove += chunk.slice(0, chunk.length - kept.length).split('\n').length - 1;
    hasBegun ||= kept !== '';
    if (parser.write(kept).position - lastEnd > MAX_ENTRY_LENGTH)
      throw new UnreadableFileError(`the entry on line ${entry?.line ?? line()} is over 4 MB.`);
  }
  parser.close();
}

/** Gathers the elements inside one `<item>` or `<entry>`. */
class Entry {
  readonly line: number;
  /** Those of the feed's own format, such as Atom's `id`, apart from those of an extension, such as `g:id`. */
  readonly #plain = new Map<string, TypedJson[]>();
  readonly #prefixed = new Map<string, TypedJson[]>();
  #depth = 0;
  #text = '';
  #hasChildren = false;

  constructor(line: number) {
    this.line = line;
  }

  open({ attributes }: SaxesTagPlain): void {
    this.#hasChildren = ++this.#depth > 1;
    // Atom gives a link's address as an attribute.
    this.#text = (attributes.rel ?? 'alternate') === 'alternate' ? (attributes.href ?? '') : '';
  }

  addText(text: string): void {
    this.#text += text;
  }

  /** @returns false if this is the end of the entry itself */
  close({ name }: SaxesTagPlain): boolean {
    if (--this.#depth !== 0) return this.#depth > 0;
    const value = this.#hasChildren ? new Map() : this.#text.trim();
    const [elements, key] = [name.includes(':') ? this.#prefixed : this.#plain, name.replace(/^.*:/, '')];
    const values = elements.get(key) ?? [];
    if (value !== '') values.push(value);
    if (values.length > 0) elements.set(key, values);
    else if (!this.#plain.has(key)) this.#plain.set(key, values);
    return true;
  }

  /** An element that is repeated gives a list. One with elements inside it, such as `g:shipping`, gives an empty object. */
  fields(): Fields {
    const elements = [...this.#plain, ...this.#prefixed];
    return new Map(elements.map(([name, values]) => [name, values.length > 1 ? values : (values[0] ?? '')]));
  }
}
