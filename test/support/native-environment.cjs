const { createRequire } = require('node:module');
const { join } = require('node:path');
const { SourceMapSupport } = require('@jest/source-map');
const { TestEnvironment } = require('jest-environment-node');
const typescript = require('./require-typescript.cjs');
const { lendSerialContext, watchStorages } = require('./serial-context.cjs');

const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'];
const JEST_GLOBALS = ['describe', 'it', 'test', 'expect', 'console', ...HOOKS];
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** `expect.any` compares these by identity. */
const PRIMITIVES = { BigInt, Boolean, Number, String };

const stackTraces = new SourceMapSupport();

/**
 * Runs each spec outside Jest's sandbox, so that a worker loads and optimises the product once
 * and not for each spec. What is under test/ loads afresh. Jest cannot mock modules or timers here,
 * nor run tests concurrently.
 */
module.exports = class extends TestEnvironment {
  #undo = [];

  constructor(config, context) {
    super(config, context);
    const { cacheDirectory, rootDir } = config.projectConfig;
    typescript.install(join(cacheDirectory, 'handz-sources'));
    const jestIsLoaded = lendSerialContext();
    this.#undo = [jestIsLoaded];
    Object.assign(this.global, PRIMITIVES, {
      loadNatively: (spec, jest) => {
        jestIsLoaded();
        this.#undo = [
          this.#lendGlobals(spec, jest),
          keepProcess(),
          watchStorages(),
          () => forget(spec, rootDir),
        ];
        stackTraces.install(typescript.sourceMaps);
        this.global.Error.prepareStackTrace = Error.prepareStackTrace;
        createRequire(spec)(spec);
      },
    });
  }

  #lendGlobals(spec, jest) {
    const { console } = globalThis;
    for (const name of JEST_GLOBALS) globalThis[name] = this.global[name];
    globalThis.jest = { ...jest, requireActual: createRequire(spec) };
    return () => (globalThis.console = console);
  }

  async teardown() {
    for (const undo of this.#undo) undo();
    await super.teardown();
  }
};

/** A command that runs in a spec listens for signals, which would keep Ctrl-C from ending Jest. */
function keepProcess() {
  const env = { ...process.env };
  const listeners = new Set(SIGNALS.flatMap((signal) => process.listeners(signal)));
  return () => {
    for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
    Object.assign(process.env, env);
    for (const signal of SIGNALS) {
      for (const it of process.listeners(signal)) if (!listeners.has(it)) process.off(signal, it);
    }
  };
}

function forget(spec, rootDir) {
  const tests = join(rootDir, 'test', '/');
  for (const file of typescript.sourceMaps.keys()) {
    if (file === spec || file.startsWith(tests)) delete require.cache[file];
  }
}
