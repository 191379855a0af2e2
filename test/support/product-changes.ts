export const putProduct = (id, members) => ({ kind: 'put-product', id, members }) as const;
export const mergeProduct = (id, members) => ({ kind: 'merge-product', id, members }) as const;
export const deleteProduct = (id) => ({ kind: 'delete-product', id }) as const;

const editList = (id, edit) => ({ kind: 'edit-list', id, edit }) as const;
export const addEntry = (id, list, item, before = undefined) =>
  editList(id, { list, action: 'add', item, ...(before && { before }) });
export const removeEntry = (id, list, item) => editList(id, { list, action: 'remove', item });

/** The change, as a webhook with that time would give it. */
export const asOf = (time, change) => ({ ...change, asOf: time });

/** In the order of their ids. */
export async function productsOf({ store }) {
  return [...(await store.catalogue()).products()].sort((one, other) => (one.id < other.id ? -1 : 1));
}
