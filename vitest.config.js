export default {
  test: {
    include: ['tests/**/*.test.ts'],
    globalSetup: 'tests/support/global-setup.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Node loads the compiled server itself, as it does in production.
    server: { deps: { external: [/\/dist\//] } },
  },
};
