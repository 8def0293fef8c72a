import { mkdirSync, rmSync, statSync, utimes } from 'node:fs';
import { clearInterval, setInterval } from 'node:timers';
import { setTimeout as delay } from 'node:timers/promises';
import { inCheckout } from './checkout.js';

const HEARTBEAT_MS = 1000;
const SILENCE_MS = 8000;

const lock = inCheckout('.cache', 'set-up.lock');

/** Keeps two starts in one checkout from installing or building over each other. */
export async function withSetUpLock(work) {
  mkdirSync(inCheckout('.cache'), { recursive: true });
  if (!take()) {
    console.error('Waiting for another install or build in this checkout...');
    while (!take()) await delay(200);
  }
  const beat = () => utimes(lock, new Date(), new Date(), () => undefined);
  const heartbeat = setInterval(beat, HEARTBEAT_MS);
  try {
    await work();
  } finally {
    clearInterval(heartbeat);
    rmSync(lock, { recursive: true, force: true });
  }
}

function take() {
  const lastBeat = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
  if (lastBeat !== undefined && Math.abs(Date.now() - lastBeat) > SILENCE_MS) {
    rmSync(lock, { recursive: true, force: true });
  }
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}
