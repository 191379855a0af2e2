import { useDistribution } from './distribution.ts';

useDistribution('elasticsearch-8').describeSuites(['baskets'], ['baskets direct routes', 'baskets mirror store']);
