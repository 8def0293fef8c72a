import { hash, verify } from '@node-rs/argon2';

/** Argon2id, the library's default algorithm, at OWASP's recommended cost. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

/** One password has one form, whichever keyboard composed its accents. */
const normalised = (password: string): string => password.normalize('NFKC');

let common: Promise<ReadonlySet<string>> | undefined;

/** In lower case. Loaded when first needed, since most commands never set a password. */
export function commonPasswords(): Promise<ReadonlySet<string>> {
  common ??= import('@zxcvbn-ts/language-common').then(
    ({ dictionary }) => new Set(dictionary['passwords-common']),
  );
  return common;
}

export function hashPassword(password: string): Promise<string> {
  return hash(normalised(password), COST);
}

/** Takes as long with no stored hash as with one, so that timing does not show who has an account. */
export async function passwordMatches(
  stored: string | null | undefined,
  password: string,
): Promise<boolean> {
  if (typeof stored === 'string') return verify(stored, normalised(password));
  await hashPassword(password);
  return false;
}
