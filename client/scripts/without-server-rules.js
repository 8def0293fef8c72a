import { readFileSync } from 'node:fs';
import ts from 'typescript';

/** Only the server calls these members of an entity type. */
const SERVER_ONLY = ['gate', 'gateReads', 'analytics'];

export const withoutServerRules = {
  name: 'without-server-rules',
  setup: (bundler) =>
    bundler.onLoad({ filter: /[\\/]domain[\\/].*\.ts$/ }, ({ path }) => {
      const code = readFileSync(path, 'utf8');
      return code.includes(': EntityType = {') ? { contents: strip(code), loader: 'ts' } : null;
    }),
};

function strip(code) {
  const file = ts.createSourceFile('type.ts', code, ts.ScriptTarget.Latest, true);
  return file.statements
    .flatMap((statement) => statement.declarationList?.declarations ?? [])
    .filter(({ type }) => type?.getText() === 'EntityType')
    .flatMap(({ initializer }) => initializer.properties ?? [])
    .filter(({ name }) => SERVER_ONLY.includes(name?.text))
    .reduceRight(
      (text, member) => `${text.slice(0, member.pos)}${text.slice(member.end).replace(/^,/, '')}`,
      code,
    );
}
