import { describe } from 'vitest';
import { describeReplyCache, describeResends } from '../../suites/reply-cache.ts';
import { mirrorBackend } from '../store/backend.ts';

describeReplyCache(mirrorBackend('items'));
describe('in the baskets layout', () => describeResends(mirrorBackend('baskets')));
