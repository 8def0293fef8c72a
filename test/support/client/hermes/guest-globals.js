// Runs first inside the engine: what React Native adds to it, and a line to the test outside.
/* global print */
const waiting = new Map();
const immediates = [];
let lastId = 0;

export function callHost(name, ...args) {
  return new Promise((resolve, reject) => {
    waiting.set(++lastId, { resolve, reject });
    print(`@@${JSON.stringify({ id: lastId, name, args })}`);
  });
}

globalThis.receive = ({ id, value, error }) => {
  if (error) waiting.get(id)?.reject(new Error(error));
  else waiting.get(id)?.resolve(value);
  waiting.delete(id);
  while (immediates.length > 0) immediates.shift()();
};

// The promises of Hermes run on this.
globalThis.setImmediate = (run) => immediates.push(run);
globalThis.queueMicrotask = (run) => void Promise.resolve().then(run);

globalThis.setTimeout = (run, ms) => {
  const timer = { run };
  callHost('wait', ms).then(() => timer.run?.());
  return timer;
};
globalThis.clearTimeout = (timer) => timer && (timer.run = undefined);

// React Native's has no `reason`, `throwIfAborted`, `timeout` or `any`.
globalThis.AbortController = class {
  listeners = new Set();
  signal = {
    aborted: false,
    addEventListener: (_, listener) => this.listeners.add(listener),
    removeEventListener: (_, listener) => this.listeners.delete(listener),
  };
  abort() {
    if (this.signal.aborted) return;
    this.signal.aborted = true;
    this.listeners.forEach((listener) => listener());
  }
};

// Hermes has gained these since the last VM that was published to npm.
globalThis.TextEncoder = class {
  encode(text) {
    return Uint8Array.from(unescape(encodeURIComponent(text)), (byte) => byte.charCodeAt(0));
  }
};
if (![].at) {
  Object.defineProperty(Array.prototype, 'at', {
    value(index) {
      return this[index < 0 ? this.length + index : index];
    },
  });
}
