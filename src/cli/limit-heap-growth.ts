import { setFlagsFromString } from 'node:v8';

const GROWTH_PERCENT = 75;

/**
 * On a large machine V8 lets the heap fill with garbage to four times what is live, so that a long
 * rebuild or export would peak far above a short one. Call it once the code is loaded: changing a
 * flag makes V8 discard cached code.
 */
export function limitHeapGrowth(): void {
  const options = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  if (/heap.growing.percent/.test(options)) return;
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
}
