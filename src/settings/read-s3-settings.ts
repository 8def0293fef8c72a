import type { S3Settings } from '../../infra/media/media-store.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Read } from './read-account-settings.js';

const matching =
  (pattern: RegExp) =>
  (text: string): string | undefined =>
    pattern.exec(text)?.[0];

/** Undefined when none is set. Setting only some is refused, since videos would go to one node's disk. */
export function readS3Settings(read: Read): S3Settings | undefined {
  const bucket = read(
    'S3_BUCKET',
    "a bucket's name, with no s3:// and no path",
    matching(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/),
  );
  const region = read('S3_REGION', 'a region, such as eu-west-1', matching(/^[a-z0-9-]{1,63}$/i));
  const endpoint = read('S3_ENDPOINT', 'like https://host:9000', (text) =>
    /^https?:\/\/[^?#@\s]+$/i.test(text) && URL.canParse(text) ? text : undefined,
  );
  const key = (name: string): string | undefined =>
    read(name, 'printable ASCII', matching(/^[ -~]+$/));
  const [accessKeyId, secretAccessKey] = [key('S3_ACCESS_KEY_ID'), key('S3_SECRET_ACCESS_KEY')];
  const credentials = accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey } : undefined;
  const needsKeys = endpoint ?? accessKeyId ?? secretAccessKey;
  if (bucket === undefined) {
    if (!needsKeys && !region) return undefined;
    throw new StartupError('S3_BUCKET must be set to keep videos in S3.');
  }
  if (needsKeys && credentials === undefined) {
    throw new StartupError(
      'S3_ACCESS_KEY_ID and S3_SECRET_ACCESS_KEY must both be set, unless AWS gives this node a role.',
    );
  }
  return { bucket, region: region ?? 'us-east-1', endpoint, credentials };
}
