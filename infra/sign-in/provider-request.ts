const TIMEOUT_MS = 5_000;
const ANSWER_BYTES = 256 * 1024;

/** Apple or Google did not give a usable answer. `code` is safe to log. */
export class ProviderError extends Error {
  override readonly name = 'ProviderError';

  constructor(
    readonly code: string,
    cause?: unknown,
  ) {
    super(code, { cause });
  }
}

/** Gets `url`, or posts a form to it, and gives the JSON of the answer if it has any. */
export async function askProvider(url: string, form?: Record<string, string>): Promise<unknown> {
  try {
    const response = await fetch(url, {
      ...(form && { method: 'POST', body: new URLSearchParams(form) }),
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      if (size > ANSWER_BYTES) throw new ProviderError('ANSWER_TOO_LARGE');
      chunks.push(chunk);
    }
    const text = Buffer.concat(chunks).toString();
    if (response.ok) return text === '' ? undefined : JSON.parse(text);
    const reason = /"error"\s*:\s*"([a-z_]{1,40})"/.exec(text)?.[1];
    throw new ProviderError(reason ?? `HTTP_${response.status}`);
  } catch (error) {
    throw error instanceof ProviderError ? error : new ProviderError('NO_ANSWER', error);
  }
}
