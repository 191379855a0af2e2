/** The API's rankings, each with its label and what its score means. */
export const RANKINGS: ReadonlyMap<string, { label: string; meaning: string }> = new Map([
  [
    'weighted',
    { label: 'Weighted', meaning: 'Shared baskets, where a small basket says more than a large one.' },
  ],
  ['frequency', { label: 'Frequency', meaning: 'The number of baskets that hold both.' }],
  [
    'confidence',
    { label: 'Confidence', meaning: 'The share of an item’s baskets that also hold the other.' },
  ],
  ['cosine', { label: 'Cosine', meaning: 'Shared baskets, with best-sellers marked down.' }],
  ['lift', { label: 'Lift', meaning: 'How many times more often than by chance. Needs 5 shared baskets.' }],
  ['llr', { label: 'Log-likelihood', meaning: 'How strong the evidence is that the pair is no accident.' }],
]);
