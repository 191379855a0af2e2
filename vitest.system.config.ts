import { defineConfig } from 'vitest/config';

// Tests that need more of the machine than Node: Linux namespaces, strace, openssl, a terminal, curl.
export default defineConfig({
  test: { include: ['test/system/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 60_000 },
});
