export const PASSWORD_LENGTH = { min: 8, max: 1_024 } as const;

/** An address names one account, whatever its letter case or the spaces around it. */
export function normaliseEmail(email: string): string {
  return email.trim().normalize('NFC').toLowerCase();
}

export type PasswordFault = 'tooShort' | 'tooLong' | 'common';

/** Why a new password is refused. `commonPasswords` is in lower case; an app may pass an empty set. */
export function passwordFault(
  password: string,
  known: { readonly email: string | null; readonly commonPasswords: ReadonlySet<string> },
): PasswordFault | undefined {
  const { length } = [...password];
  if (length < PASSWORD_LENGTH.min) return 'tooShort';
  if (length > PASSWORD_LENGTH.max) return 'tooLong';
  const plain = password.normalize('NFKC').trim().toLowerCase();
  // The list leaves out what a pattern finds: one short run, repeated.
  const repeats = /^(.{0,4})\1+$/su.test(plain);
  return repeats || plain === known.email || known.commonPasswords.has(plain)
    ? 'common'
    : undefined;
}
