import { useDistribution } from './distribution.ts';

useDistribution('elasticsearch-7').describeSuites();
