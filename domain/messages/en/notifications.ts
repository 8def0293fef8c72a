import { defineMessages } from '../message.js';

export const notificationMessages = defineMessages('notifications', {
  title: 'Handz',
  dueToday: '{count, plural, one {# path is} other {# paths are}} due for maintenance today.',
  overdue: '{count, plural, one {# path is} other {# paths are}} overdue. Pick a new time?',
  practice: 'It is time for the practice that you planned.',
  practiceNamed: 'It is time for {name}.',
  streak: 'One short set today keeps your streak going.',
  credits:
    '{count, plural, one {# practice credit is} other {# practice credits are}} still yours to use this month.',
  checkpoint: 'A gameplan has reached a checkpoint. See what to maintain next.',
  checkpointNamed: '{name} has reached a checkpoint. See what to maintain next.',
  overload: 'Your maintenance list is full this week. Choose the paths that matter most.',
  newImport: 'A new gameplan is in your inbox.',
  importSummary: 'New gameplans are waiting in your inbox.',
  trialEnd: 'Your trial is almost over. See what comes next.',
  paymentFailed: 'A payment did not go through. Check your subscription to keep Pro.',
  batch: 'You have {count, number} training reminders. See what is next.',

  promptTitle: 'Stay on track?',
  promptBody:
    'Handz can tell you when a gameplan needs maintenance. You choose the time, and can switch it off whenever you like.',
  promptEnable: 'Enable Reminders',
  promptLater: 'Not Now',
  denied: 'Handz works without reminders too. You can switch them on later in Settings.',
  systemOff: 'Notifications for Handz are off in iOS Settings.',
  moreReminders: 'More reminders a day can get tiring. You can lower this whenever you like.',
  suggestOff: 'These reminders do not seem to help lately. Switch them off?',
  missed: '{count, plural, one {# reminder} other {# reminders}} came up while you were away.',
  itemGone: 'That item is not there any more.',
  accountRequired: 'Saved items and reminders need an account.',
  badSnoozeTarget: "target must be {words} or a reminder's id.",
  unknownField: '{path} is not one of {words}.',
  badToken: 'token must be the APNs device token, in hexadecimal.',
});
