import { readFileSync } from 'node:fs';

/** Runs a page's first TypeScript example. `given` has what it imports or takes for granted. */
export function runExample(page: string, given: Record<string, unknown>, result: string) {
  const [, source] = /```ts\n([^]*?)```/.exec(readFileSync(page, 'utf8'))!;
  const body = `return (async () => { ${source!.replace(/^import .*/gm, '')}\nreturn ${result}; })()`;
  return new Function(...Object.keys(given), body)(...Object.values(given));
}
