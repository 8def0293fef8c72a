const asyncHooks = require('node:async_hooks');

/** All that Jest needs of an `AsyncLocalStorage` while the tests of a spec run one at a time. */
class SerialContext {
  #store;

  getStore() {
    return this.#store;
  }

  async run(store, work) {
    const outer = this.#store;
    this.#store = store;
    try {
      return await work();
    } finally {
      this.#store = outer;
    }
  }
}

/**
 * Jest makes an `AsyncLocalStorage` for each spec and never disables it. Before version 24, Node
 * copies every such storage into every promise, so a worker gets slower with each spec that it runs.
 * Until the function that this gives is called, whatever asks for one gets the class above.
 */
function lendSerialContext() {
  const { AsyncLocalStorage } = asyncHooks;
  asyncHooks.AsyncLocalStorage = SerialContext;
  return () => void (asyncHooks.AsyncLocalStorage = AsyncLocalStorage);
}

/**
 * Libraries such as Playwright leave their storages enabled too. The function that this gives
 * disables each that was used since; the next `run` enables it again.
 */
function watchStorages() {
  const { prototype } = asyncHooks.AsyncLocalStorage;
  const { run } = prototype;
  const used = new Set();
  prototype.run = function (...given) {
    used.add(this);
    return run.apply(this, given);
  };
  return () => {
    prototype.run = run;
    for (const storage of used) storage.disable();
  };
}

module.exports = { lendSerialContext, watchStorages };
