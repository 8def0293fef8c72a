/** How long the link in each kind of mail works, from when the mail is sent. */
export const LINK_MINUTES = { verifyEmail: 24 * 60, resetPassword: 60 } as const;

export type LinkPurpose = keyof typeof LINK_MINUTES;

/** These names are stored with queued mail. */
export type MailKind = LinkPurpose | 'passwordChanged' | 'appleLinked' | 'googleLinked';

export const LINK_PATHS = {
  verifyEmail: '/account/verify-email',
  resetPassword: '/account/reset-password',
} as const satisfies Record<LinkPurpose, string>;

export function hasLink(kind: MailKind): kind is LinkPurpose {
  return kind in LINK_MINUTES;
}
