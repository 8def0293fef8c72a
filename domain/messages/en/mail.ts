import { defineMessages } from '../message.js';

export const mailMessages = defineMessages('mail', {
  verifyEmailSubject: 'Confirm your email for Handz',
  verifyEmailIntro: 'Confirm that {email} is your address, to share and export in Handz.',
  verifyEmailAction: 'Confirm your email',
  verifyEmailExpiry: 'The link works once, for {hours, plural, one {# hour} other {# hours}}.',
  verifyEmailNotYou: 'If you did not create a Handz account, do not confirm it.',
  resetPasswordSubject: 'Reset your Handz password',
  resetPasswordIntro: 'Someone asked to reset the Handz password for {email}.',
  resetPasswordAction: 'Choose a new password',
  resetPasswordExpiry:
    'The link works once, for {minutes, plural, one {# minute} other {# minutes}}.',
  resetPasswordNotYou: 'If that was not you, ignore this message. Nothing has changed.',
  passwordChangedSubject: 'Your Handz password was changed',
  passwordChangedIntro: 'The Handz password for {email} was changed.',
  passwordChangedNotYou:
    'If that was not you, choose “Forgot password?” in the app. A reset logs out every device.',
  providerLinkedSubject: 'You can now sign in to Handz with {provider}',
  providerLinkedIntro: 'Sign-in with {provider} was added to the account of {email}.',
  providerLinkedNotYou:
    'If that was not you, choose “Forgot password?” in the app, then log in and remove {provider} from your account.',
});
