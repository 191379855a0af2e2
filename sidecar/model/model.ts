// What a training makes. It is plain data, which never changes, so it can move between threads and be saved.

import { ItemModel, type ItemPart } from './items/model.ts';
import { ProductModel, type ProductPart } from './products/model.ts';

/** What a model was trained on, such that the order of arrival and the store have no say. */
export interface Fingerprint {
  /** A hash of each basket, and of each product's id, in rising order. */
  readonly members: Uint32Array;
  /** The sum of a hash of each product's text. */
  readonly texts: number;
}

export interface Model {
  readonly fingerprint: Fingerprint;
  /** When the training ended, in ISO 8601. */
  readonly trainedAt: string;
  readonly trainingSeconds: number;
  readonly baskets: number;
  /** The items that have sold, in order. */
  readonly itemIds: readonly string[];
  /** For the `learned` ranking. It is absent where there are too few baskets. */
  readonly items?: ItemPart | undefined;
  /** For rows. */
  readonly products: ProductPart;
}

let models = 0;

/** A model as searches use it. */
export class TrainedModel {
  /** Tells it from other models, without keeping it in memory. */
  readonly number = ++models;
  readonly data: Model;
  readonly items: ItemModel | undefined;
  readonly products: ProductModel;

  constructor(data: Model) {
    this.data = data;
    this.items = data.items && new ItemModel(data.items, data.itemIds);
    this.products = new ProductModel(data.products, data.itemIds);
  }
}
