/** Why a publish failed. Logs leave out an error's message, so the reason is in `code`. */
export class KafkaError extends Error {
  override readonly name = 'KafkaError';

  constructor(
    readonly code: string,
    options?: ErrorOptions,
  ) {
    super(`Publishing to Kafka failed: ${code}.`, options);
  }
}

interface KafkajsFailure {
  name?: string;
  /** The protocol's name for a broker's refusal. */
  type?: string;
  code?: unknown;
  cause?: KafkajsFailure;
  errors?: KafkajsFailure[];
}

export function toKafkaError(error: unknown): KafkaError {
  if (error instanceof KafkaError) return error;
  return new KafkaError(reasonOf(error as KafkajsFailure), { cause: error });
}

/** kafkajs wraps a failure once for each of its layers. */
function reasonOf({ name, type, code, cause, errors }: KafkajsFailure): string {
  const inner = cause ?? errors?.[0];
  if (inner !== undefined) return reasonOf(inner);
  if (name === 'KafkaJSSASLAuthenticationError') return 'SASL_AUTHENTICATION_FAILED';
  return type ?? (typeof code === 'string' ? code : (name ?? 'UNKNOWN'));
}
