import { usageMessages } from '../../../domain/messages/en/usage.js';
import type { ClientOptions } from '../api/options.js';
import { fail } from '../client-error.js';

// React Native's URL cannot be relied on to parse.
const ADDRESS = /^(https?):\/\/(\[[0-9a-f:.]+\]|[\w.-]+)(?::\d{1,5})?(?:\/[^?#\s\\]*)?$/i;
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i;

export function serverUrl({ url, allowInsecureHttp }: ClientOptions): string {
  const [, scheme, host = ''] = ADDRESS.exec(url) ?? [];
  if (scheme === undefined) {
    fail('INVALID_OPTION', usageMessages.badUrl(), 'url');
  }
  if (scheme.toLowerCase() === 'http' && !LOOPBACK.test(host) && allowInsecureHttp !== true) {
    const message = usageMessages.insecureUrl({ host });
    fail('INSECURE_URL', message, 'url');
  }
  return url.replace(/\/+$/, '');
}
