import Database from 'better-sqlite3';

export interface SpooledPart {
  /** The same for all parts of one basket. */
  readonly basket: number;
  readonly key: string | null;
  readonly line: number;
  readonly text: string;
}

const SCHEMA = `
  CREATE TABLE baskets (basket INTEGER PRIMARY KEY, file INTEGER, key TEXT, line INTEGER, UNIQUE (key, file));
  CREATE TABLE parts (basket INTEGER, text TEXT);
  CREATE INDEX parts_by_basket ON parts (basket);
  CREATE TABLE contents (file INTEGER, digest TEXT, seen INTEGER, PRIMARY KEY (file, digest)) WITHOUT ROWID;
  BEGIN`;

/**
 * Holds what has been read until it is sent, so that an order's rows may stand anywhere in a file of any size.
 * SQLite keeps a nameless database in a small cache and an unlinked file, which not even a kill leaves behind.
 */
export class Spool {
  readonly #database = new Database('').exec(SCHEMA);
  readonly #find = this.#prepare('SELECT basket FROM baskets WHERE key = ? AND file = ?').pluck();
  readonly #begin = this.#prepare('INSERT INTO baskets (file, key, line) VALUES (?, ?, ?)');
  readonly #append = this.#prepare('INSERT INTO parts VALUES (?, ?)');
  readonly #sight = this.#prepare(
    'INSERT INTO contents VALUES (?, ?, 1) ON CONFLICT DO UPDATE SET seen = seen + 1 RETURNING seen',
  ).pluck();
  readonly #walk = this.#prepare(`
    SELECT basket, key, line, text FROM parts JOIN baskets USING (basket)
    WHERE parts.basket BETWEEN ? AND ? ORDER BY parts.basket, parts.rowid`);
  readonly #walkSplit = this.#prepare(`
    SELECT basket, key, line, text FROM parts JOIN baskets USING (basket) WHERE parts.basket IN
      (SELECT basket FROM parts WHERE basket BETWEEN ? AND ? GROUP BY basket HAVING count(*) > 1)
    ORDER BY parts.basket, parts.rowid`);
  readonly #shared = this.#prepare(`
    SELECT count(*) AS count, min(line) AS line FROM baskets AS later WHERE basket BETWEEN ? AND ?
    AND EXISTS (SELECT 1 FROM baskets WHERE key = later.key AND file < later.file)`);
  #files = 0;
  #baskets = 0;

  /** The place for the next file. Fill it before asking for another. */
  nextFile(): SpooledFile {
    const file = ++this.#files;
    const first = this.#baskets + 1;
    let last = first - 1;
    return {
      add: (key, line, text) => {
        let basket = key === null ? undefined : this.#find.get(key, file);
        if (basket === undefined) {
          this.#begin.run(file, key, line);
          basket = last = ++this.#baskets;
        }
        this.#append.run(basket, text);
      },
      size: () => last - first + 1,
      parts: () => this.#walk.iterate(first, last) as Iterable<SpooledPart>,
      partsOfSplitBaskets: () => this.#walkSplit.iterate(first, last) as Iterable<SpooledPart>,
      occurrence: (digest) => this.#sight.get(file, digest) as number,
      inEarlierFiles: () => this.#shared.get(first, last) as { count: number; line: number },
    };
  }

  close(): void {
    this.#database.close();
  }

  #prepare(sql: string): Database.Statement {
    // Unsafe mode allows `contents` to be written while `parts` is being walked; no query reads both.
    return this.#database.unsafeMode().prepare(sql);
  }
}

export interface SpooledFile {
  /** Adds to the basket with this key. With no key, the text is a basket of its own. */
  add(key: string | null, line: number, text: string): void;
  size(): number;
  /** Each basket's parts together, baskets in the order in which they began. */
  parts(): Iterable<SpooledPart>;
  /** The same, of only those baskets that have several parts. */
  partsOfSplitBaskets(): Iterable<SpooledPart>;
  /** How often this digest has now been asked about, from 1. */
  occurrence(digest: string): number;
  /** How many of its keys an earlier file has too, and the line of the first. */
  inEarlierFiles(): { count: number; line: number };
}
