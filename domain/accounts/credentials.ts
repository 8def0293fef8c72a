export const PASSWORD_LENGTH = { min: 8, max: 1_024 } as const;

/** An address names one account, whatever its letter case or the spaces around it. */
export function normaliseEmail(email: string): string {
  return email.trim().normalize('NFC').toLowerCase();
}
