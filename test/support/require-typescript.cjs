// Teaches `require` the project's TypeScript. It compiles to CommonJS, with a cache on disk.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const Module = require('node:module');
const { dirname, join, resolve } = require('node:path');

const SWC = {
  swcrc: false,
  sourceMaps: true,
  module: { type: 'commonjs' },
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
};
const COMPILER = JSON.stringify([require('@swc/core/package.json').version, SWC]);

/** For each loaded file, where its source map is. */
const sourceMaps = new Map();

/** Several workers may write one file while another reads it. */
function writeWhole(path, text) {
  fs.writeFileSync(`${path}.${process.pid}`, text);
  fs.renameSync(`${path}.${process.pid}`, path);
}

function compiled(filename, cacheFolder) {
  const source = fs.readFileSync(filename, 'utf8');
  const key = createHash('sha1').update(`${COMPILER}\0${filename}\0${source}`).digest('hex');
  const cached = join(cacheFolder, key);
  sourceMaps.set(filename, `${cached}.map`);
  if (fs.existsSync(cached)) return fs.readFileSync(cached, 'utf8');
  const { code, map } = require('@swc/core').transformSync(source, { ...SWC, filename });
  writeWhole(`${cached}.map`, map);
  writeWhole(cached, code);
  return code;
}

/** Sources name each other by the `.js` files that the build makes of them. */
function sourceOf(request, parent) {
  if (!parent?.filename?.endsWith('.ts') || !/^\..*\.js$/.test(request)) return undefined;
  const source = resolve(dirname(parent.filename), request.replace(/js$/, 'ts'));
  return sourceMaps.has(source) || fs.existsSync(source) ? source : undefined;
}

let installed = false;

function install(cacheFolder) {
  if (installed) return;
  installed = true;
  fs.mkdirSync(cacheFolder, { recursive: true });
  require.extensions['.ts'] = (module, filename) =>
    module._compile(compiled(filename, cacheFolder), filename, 'commonjs');
  const resolveFilename = Module._resolveFilename;
  Module._resolveFilename = function (request, parent, ...rest) {
    return sourceOf(request, parent) ?? resolveFilename.call(this, request, parent, ...rest);
  };
}

module.exports = { install, sourceMaps };
