import cors from '@fastify/cors';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../../settings/table.ts';
import { LAG_HEADER } from '../lag.ts';
import { METHODS } from './errors.ts';

/** Lets the pages of the listed origins call the API. */
export async function addCors(app: FastifyInstance, { corsOrigins }: Settings): Promise<void> {
  if (corsOrigins.length === 0) return;
  await app.register(cors, {
    origin: corsOrigins.includes('*') ? '*' : [...corsOrigins],
    methods: METHODS,
    exposedHeaders: ['Retry-After', LAG_HEADER],
    maxAge: 600,
    strictPreflight: false,
  });
}
