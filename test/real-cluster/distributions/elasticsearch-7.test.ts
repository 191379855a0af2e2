import { useDistribution } from './distribution.ts';

useDistribution('elasticsearch-7').describeSuites(
  ['items', 'baskets'],
  ['items direct store', 'baskets mirror routes'],
);
