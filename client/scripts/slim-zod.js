// A zod schema carries every method of its kind, so shaking keeps nearly all of zod. This takes
// out what no schema in domain/ calls, and the bundler then drops the code behind it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

/** zod's own methods call these, or an app that builds on a built-in type's schema does. */
const ALWAYS = ['check', 'clone', 'extend', 'optional', 'safeParse'];

export function slimZod(checkout) {
  const used = new Set([...ALWAYS, ...namesUsedWithZod(join(checkout, 'domain'))]);
  const setup = (bundler) =>
    bundler.onLoad({ filter: /zod[\\/]v4[\\/]classic[\\/]schemas\.js$/ }, ({ path }) => ({
      contents: withoutMethods(readFileSync(path, 'utf8'), used)
        // A namespace that is passed on by name cannot be shaken.
        .replace('{ util } from "../core/index.js"', '* as util from "../core/util.js"')
        .replace(/^ *inst\._zod\.processJSONSchema = .* => processors\..*;$/gm, '')
        // The message catalogue words what zod finds.
        .replace(/^ *_ensureDefaultLocale\(\);$/gm, '')
        // The client parses plain JSON, which has no cycles, and Hermes gains nothing from eval.
        .replace(/^ *_ensureDefaultMemoizer\(\);$/gm, '')
        .replace('core.$ZodObjectJIT.init', 'core.$ZodObject.init'),
    }));
  return { name: 'slim-zod', setup };
}

/** Every property name in the files that build or run a schema. */
function namesUsedWithZod(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.spec.ts'))
    .map((file) => readFileSync(join(folder, file), 'utf8'))
    .filter((code) => /from 'zod'|schema/i.test(code))
    .flatMap((code) => [...code.matchAll(/(?<!\bz|\.)\.(\w+)/g)].map(([, name]) => name));
}

/** A kind's methods are the object literals that follow its name and its initialiser. */
function withoutMethods(code, used) {
  const file = ts.createSourceFile('schemas.js', code, ts.ScriptTarget.Latest, true);
  const cuts = [];
  const prune = (node) => {
    if (ts.isCallExpression(node)) node.arguments.forEach(prune);
    if (!ts.isObjectLiteralExpression(node)) return;
    const kept = node.properties.filter(({ name }) => used.has(name.text));
    cuts.push([node.getStart(), node.end, `{${kept.map((each) => each.getText()).join()}}`]);
  };
  const visit = (node) => {
    const defines = ts.isCallExpression(node) && node.expression.getText() === 'core.$constructor';
    if (defines) node.arguments.slice(2).forEach(prune);
    else ts.forEachChild(node, visit);
  };
  visit(file);
  return cuts.reduceRight(
    (text, [from, to, by]) => text.slice(0, from) + by + text.slice(to),
    code,
  );
}
