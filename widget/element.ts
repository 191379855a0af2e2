import type { Card } from '../sidecar/api/types.ts';
import { parseItems } from './items.ts';
import { languageOf } from './price.ts';
import { fetchProducts } from './request.ts';
import { rowOf } from './row.ts';
import styles from './styles.css';

/** The last answer stays up while the next one loads, so that the page doesn't jump, but for no longer than this. */
const TIMEOUT_MS = 10_000;

const SHOWN = styleSheet(styles);
/** From inside the shadow tree this outranks the page's own rules, so not even a margin or a border is left. */
const GONE = styleSheet(':host { display: none !important }');

/** `<relateit-related>`: a row of the products that go with its `items`. */
export class RelatedProducts extends HTMLElement {
  static readonly observedAttributes = ['items', 'size', 'heading', 'currency', 'sidecar', 'lang'];

  readonly #root = this.attachShadow({ mode: 'open' });
  #latest: AbortController | undefined;

  constructor() {
    super();
    this.#root.adoptedStyleSheets = [GONE];
  }

  connectedCallback(): void {
    this.#reload();
  }

  disconnectedCallback(): void {
    this.#latest?.abort();
  }

  attributeChangedCallback(_name: string, before: string | null, after: string | null): void {
    if (this.isConnected && before !== after) this.#reload();
  }

  async #reload(): Promise<void> {
    this.#latest?.abort();
    const request = new AbortController();
    this.#latest = request;
    // Of several changes that a script makes in one go, only the last gets past this point.
    await Promise.resolve();
    if (request.signal.aborted) return;
    const timer = setTimeout(() => request.abort('The sidecar did not answer.'), TIMEOUT_MS);
    try {
      const items = parseItems(this.getAttribute('items') ?? '');
      const question = { items, size: this.getAttribute('size'), sidecar: this.getAttribute('sidecar') };
      const products = items.length > 0 ? await fetchProducts(question, request.signal) : [];
      if (request === this.#latest) this.#show(products, items);
    } catch (error) {
      if (request !== this.#latest || !this.isConnected) return;
      this.#clear();
      console.warn('relateit-related shows nothing:', error);
    } finally {
      clearTimeout(timer);
    }
  }

  #show(products: readonly Card[], items: readonly string[]): void {
    if (products.length === 0) {
      this.#clear();
      return;
    }
    const row = rowOf(products, {
      heading: this.getAttribute('heading'),
      currency: this.getAttribute('currency'),
      language: languageOf(this),
      onClick: (id, position) => {
        const detail = { id, position, items };
        this.dispatchEvent(new CustomEvent('relateit-click', { detail, bubbles: true, composed: true }));
      },
    });
    this.#root.adoptedStyleSheets = [SHOWN];
    this.#root.replaceChildren(...row);
  }

  #clear(): void {
    this.#root.adoptedStyleSheets = [GONE];
    this.#root.replaceChildren();
  }
}

/** Unlike a `<style>` element, this needs no leave from the page's content security policy. */
function styleSheet(text: string): CSSStyleSheet {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(text);
  return sheet;
}
