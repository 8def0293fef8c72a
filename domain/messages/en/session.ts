import { defineMessages } from '../message.js';

export const sessionMessages = defineMessages('practiceSession', {
  sessionStart: 'Practice has begun. {title}, set {set, number} of {sets, number}.',
  setStart: '{title}, set {set, number} of {sets, number}.',
  setComplete: 'Set complete',
  setSkipped: 'Set skipped',
  restStart: 'Rest for {seconds, plural, one {# second} other {# seconds}}. Next: {title}.',
  restEnd: 'The rest is over.',
  undone: 'Back in the set, with {seconds, plural, one {# second} other {# seconds}} to go.',
  setAdded: '{title} now has {sets, number} sets.',
  pausedWhileAway: 'The session was paused when you left the app.',
  sessionComplete: 'Session complete',
  sessionSaved: 'Session saved',
  confirmEnd: 'Stop here? What you have done is kept as an interrupted session.',
  offerResume: 'A session was cut short. Carry on with it?',
  status:
    '{status, select, RESTING {Resting} PAUSED {Paused} other {Running}}. {title}, item {item, number} of {items, number}, set {set, number} of {sets, number}. {seconds, plural, one {# second} other {# seconds}} to go.',
  alreadyRunning: 'A practice session is under way. End it before you start another.',
  tooManySets: 'A session holds at most {limit, number} sets.',
  flowMissing: 'This device does not hold what you chose to practise.',
  accountChanged: 'Another account has signed in, so the session did not go on.',
  notFound: 'This device holds no practice session with that id.',
});
