import { createRequire } from 'node:module';
import { PASSWORD } from './api.js';

/**
 * Nearly every test signs up with one password, and argon2 is slow on purpose. So the nodes in this
 * process hash that password once. Every other hash, and every check of one, is worked out.
 */
export function rememberHashOfCommonPassword() {
  const argon2 = createRequire(import.meta.url)('@node-rs/argon2');
  if (argon2.realHash) return;
  const hash = (argon2.realHash = argon2.hash);
  let remembered: Promise<string> | undefined;
  argon2.hash = (password, cost) =>
    password === PASSWORD ? (remembered ??= hash(password, cost)) : hash(password, cost);
}
