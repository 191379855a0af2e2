import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/real-cluster/**/*.test.ts'],
    globalSetup: ['test/real-cluster/setup/one-node.ts'],
    fileParallelism: false,
    testTimeout: 240_000,
    hookTimeout: 300_000,
  },
});
