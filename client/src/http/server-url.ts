import type { ClientOptions } from '../api/options.js';
import { fail } from '../client-error.js';

// React Native's URL cannot be relied on to parse.
const ADDRESS = /^(https?):\/\/(\[[0-9a-f:.]+\]|[\w.-]+)(?::\d{1,5})?(?:\/[^?#\s\\]*)?$/i;
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i;

export function serverUrl({ url, allowInsecureHttp }: ClientOptions): string {
  const [, scheme, host = ''] = ADDRESS.exec(url) ?? [];
  if (scheme === undefined) {
    fail('INVALID_OPTION', 'url must be an address such as https://sync.example.com.', 'url');
  }
  if (scheme.toLowerCase() === 'http' && !LOOPBACK.test(host) && allowInsecureHttp !== true) {
    const message = `Plain HTTP would show tokens on the way to ${host}. Use https, or set allowInsecureHttp.`;
    fail('INSECURE_URL', message, 'url');
  }
  return url.replace(/\/+$/, '');
}
