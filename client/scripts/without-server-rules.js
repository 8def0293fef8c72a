// The server and the client share domain/. This lets the bundler drop what only the server uses.
import { readFileSync } from 'node:fs';
import ts from 'typescript';

/** Only the server reads these members of an entity type. */
const SERVER_ONLY = ['gate', 'gateReads', 'analytics', 'tags'];

export const withoutServerRules = {
  name: 'without-server-rules',
  setup: (bundler) =>
    bundler.onLoad({ filter: /[\\/]domain[\\/].*\.ts$/ }, ({ path }) => ({
      contents: strip(readFileSync(path, 'utf8')),
      loader: 'ts',
    })),
};

function strip(code) {
  return ts
    .createSourceFile('rules.ts', code, ts.ScriptTarget.Latest, true)
    .statements.flatMap((statement) => statement.declarationList?.declarations ?? [])
    .filter(({ initializer }) => initializer)
    .reduceRight(
      (text, { type, initializer: value }) =>
        text.slice(0, value.getStart()) + rewritten(type, value) + text.slice(value.end),
      code,
    );
}

/** A constant of the domain has no effects, but a bundler cannot tell that of a call. */
function rewritten(type, value) {
  if (ts.isCallExpression(value)) return `/* @__PURE__ */ (() => ${value.getText()})()`;
  if (type?.getText() !== 'EntityType' || !value.properties) return value.getText();
  // A device stores what the server wrote without checking it.
  const unchecked = value.properties.some(({ name }) => name?.text === 'serverWritten');
  const dropped = unchecked ? [...SERVER_ONLY, 'schema', 'check'] : SERVER_ONLY;
  const kept = value.properties.filter(({ name }) => !dropped.includes(name?.text));
  return `{${kept.map((member) => member.getText()).join()}}`;
}
