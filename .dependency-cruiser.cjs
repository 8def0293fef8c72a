const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    forbid('no-cycles', {}, { circular: true }),
    forbid('no-missing-imports', {}, { couldNotResolve: true }),
    forbid(
      'domain-is-pure',
      { path: '^domain/' },
      {
        pathNot: [
          '^domain/',
          '^node_modules/(zod|@noble/hashes|node-diff3|format-message-parse|make-plural)/',
        ],
      },
    ),
    forbid(
      'engine-names-no-handz-type',
      { path: '^domain/(json|log|sync)/' },
      {
        path: '^domain/',
        pathNot: '^domain/(json/|log/|sync/|messages/|product-values|sync-groups|error-codes)',
      },
    ),
    forbid('infra-is-below-projections', { path: '^infra/' }, { path: '^(src|projections)/' }),
    forbid('projections-are-below-src', { path: '^projections/' }, { path: '^src/' }),
    forbid('only-src-knows-nest', { path: '^(infra|projections)/' }, { path: '@nestjs/' }),
    forbid('server-needs-no-client', { path: '^(src|infra|projections)/' }, { path: '^client/' }),
    forbid(
      'client-needs-only-domain',
      { path: '^client/src/', pathNot: '^client/src/(drivers|react)/' },
      {
        pathNot: ['^(client/src|domain)/', '^node_modules/(zod|@noble/hashes|eventsource-parser)/'],
      },
    ),
    forbid(
      'client-edges-need-no-server',
      { path: '^client/' },
      { path: '^(src|infra|projections)/' },
    ),
    forbid(
      'client-core-needs-no-driver-or-react',
      { path: '^client/src/', pathNot: '^client/src/(drivers|react)/' },
      { path: '^client/src/(drivers|react)/' },
    ),
    forbid(
      'only-the-node-driver-knows-node',
      { path: '^client/src/', pathNot: '^client/src/drivers/node[^/]*\\.ts$' },
      { dependencyTypes: ['core'] },
    ),
    forbid('console-needs-no-server', { path: '^console/' }, { path: '^(src|infra|projections)/' }),
    forbid('nothing-needs-the-console', { pathNot: '^console/' }, { path: '^console/' }),
    forbid('source-needs-no-tests', {}, { path: '^test/' }),
    forbid(
      'source-needs-no-dev-package',
      { path: '^(src|domain|infra|projections)/' },
      { dependencyTypes: ['npm-dev', 'npm-no-pkg'], dependencyTypesNot: ['type-only'] },
    ),
  ],
  options: {
    exclude: '\\.spec\\.ts$',
    doNotFollow: 'node_modules',
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default'],
    },
  },
};
