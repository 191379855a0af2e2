import { describeReplyCache } from '../../suites/reply-cache.ts';
import { mirrorBackend } from '../store/backend.ts';

describeReplyCache(mirrorBackend('items'));
