// Jest's ESM mode cannot load Fastify's plugins on Node 20, so tests compile to CommonJS.
// The suites in test/process start the real ESM build instead.

// Node itself loads these, once for each worker: they are large or ESM-only. A package that checks
// its arguments with `instanceof Object` or `instanceof Function` cannot be among them.
const sharedPackages = [
  '@aws-sdk',
  '@fastify',
  '@nestjs',
  '@noble',
  '@tus',
  'fastify',
  'jose',
  'knex',
  'make-plural',
  'pino',
  'playwright-core',
  'reflect-metadata',
  'rxjs',
  'zod',
];

const swc = {
  swcrc: false,
  module: { type: 'commonjs' },
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
};

export default {
  testEnvironment: '<rootDir>/test/support/shared-packages-environment.cjs',
  // Looking a global up in Jest's sandbox is slow.
  sandboxInjectedGlobals: ['Array', 'JSON', 'Map', 'Math', 'Object', 'Promise', 'Set', 'String'],
  testSequencer: '<rootDir>/test/support/slowest-first.cjs',
  roots: ['client/src', 'domain', 'infra', 'projections', 'src', 'test'].map(
    (folder) => `<rootDir>/${folder}`,
  ),
  testMatch: ['**/*.spec.ts'],
  transform: {
    '/node_modules/': '<rootDir>/test/support/shared-packages-transform.cjs',
    '\\.[jt]s$': ['@swc/jest', swc],
  },
  transformIgnorePatterns: [`/node_modules/(?!(${sharedPackages.join('|')})/)`],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  globalSetup: '<rootDir>/test/support/global-setup.ts',
  globalTeardown: '<rootDir>/test/support/global-teardown.ts',
  testTimeout: 120_000,
  // Specs wait for processes and sockets, so two cores have room for three.
  maxWorkers: 3,
};
