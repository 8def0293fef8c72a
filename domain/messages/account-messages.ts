/** Every sentence of the account mails and pages, as ICU messages. Keys and parameters are stable. */
export const ACCOUNT_MESSAGES = {
  'app.name': 'Handz',

  'mail.verifyEmail.subject': 'Confirm your email for Handz',
  'mail.verifyEmail.intro': 'Confirm that {email} is your address, to share and export in Handz.',
  'mail.verifyEmail.action': 'Confirm your email',
  'mail.verifyEmail.expiry': 'The link works once, for {hours} hours.',
  'mail.verifyEmail.notYou': 'If you did not create a Handz account, do not confirm it.',
  'mail.resetPassword.subject': 'Reset your Handz password',
  'mail.resetPassword.intro': 'Someone asked to reset the Handz password for {email}.',
  'mail.resetPassword.action': 'Choose a new password',
  'mail.resetPassword.expiry': 'The link works once, for {minutes} minutes.',
  'mail.resetPassword.notYou': 'If that was not you, ignore this message. Nothing has changed.',
  'mail.passwordChanged.subject': 'Your Handz password was changed',
  'mail.passwordChanged.intro': 'The Handz password for {email} was changed.',
  'mail.passwordChanged.notYou':
    'If that was not you, choose “Forgot password?” in the app. A reset logs out every device.',
  'mail.providerLinked.subject': 'You can now sign in to Handz with {provider}',
  'mail.providerLinked.intro': 'Sign-in with {provider} was added to the account of {email}.',
  'mail.providerLinked.notYou':
    'If that was not you, choose “Forgot password?” in the app, then log in and remove {provider} from your account.',

  'page.title': '{heading} – Handz',
  'page.errorTitle': 'Error: {heading} – Handz',
  'page.verifyEmail.heading': 'Confirm your email',
  'page.verifyEmail.intro': 'Confirm that you created the Handz account for {email}.',
  'page.verifyEmail.notYou': 'If someone else created it, close this page.',
  'page.verifyEmail.submit': 'Confirm my email',
  'page.emailVerified.heading': 'Your email is confirmed',
  'page.emailVerified.body': 'You can close this page and go back to Handz.',
  'page.resetPassword.heading': 'Choose a new password',
  'page.resetPassword.intro': 'Saving it logs out every device that uses this account.',
  'page.resetPassword.emailLabel': 'Email',
  'page.resetPassword.passwordLabel': 'New password',
  'page.resetPassword.hint': 'Use {min} characters or more. A few unrelated words work well.',
  'page.resetPassword.repeatLabel': 'New password again',
  'page.resetPassword.submit': 'Save password',
  'page.passwordReset.heading': 'Your password is changed',
  'page.passwordReset.body': 'Go back to Handz and log in with your new password.',
  'page.deadLink.heading': 'This link no longer works',
  'page.deadLink.body': 'It has expired, has been used, or was not copied in full.',
  'page.deadLink.verifyEmail': 'If Handz still asks you to verify your email, choose Resend there.',
  'page.deadLink.resetPassword': 'For a new link, choose “Forgot password?” in Handz.',
  'page.failed.heading': 'That did not work',
  'page.failed.busy': 'Handz cannot answer just now. Wait a minute, then open the link again.',
  'page.failed.unreadable': 'The form could not be read. Open the link in your email again.',

  'password.tooShort': 'Password must be at least {min} characters.',
  'password.tooLong': 'Password must be at most {max} characters.',
  'password.common': 'That password is too easy to guess. Choose another.',
  'password.mismatch': 'The two passwords are not the same.',
} as const;

export type AccountMessageKey = keyof typeof ACCOUNT_MESSAGES;

export function accountMessage(
  key: AccountMessageKey,
  parameters: Readonly<Record<string, string | number>> = {},
): string {
  return ACCOUNT_MESSAGES[key].replace(/{(\w+)}/g, (_, name: string) => {
    const value = parameters[name];
    if (value === undefined) throw new Error(`The message ${key} needs ${name}.`);
    return String(value);
  });
}
