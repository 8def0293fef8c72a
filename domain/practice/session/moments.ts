import { sessionMessages } from '../../messages/en/session.js';
import type { Message } from '../../messages/message.js';

const CUES = {
  sessionStart: { haptic: null, sound: 'setStart' },
  setComplete: { haptic: 'light', sound: null },
  setSkipped: { haptic: null, sound: null },
  restStart: { haptic: null, sound: 'restStart' },
  restEnd: { haptic: null, sound: null },
  setStart: { haptic: 'light', sound: 'setStart' },
  countdown: { haptic: null, sound: 'tick' },
  undone: { haptic: null, sound: null },
  setAdded: { haptic: null, sound: null },
  pausedWhileAway: { haptic: null, sound: null },
  sessionComplete: { haptic: null, sound: null },
  sessionSaved: { haptic: null, sound: null },
} as const;

export type MomentKind = keyof typeof CUES;

/** Something worth telling a user who is not looking. A `restStart` names the set that is next. */
export interface Moment {
  readonly kind: MomentKind;
  readonly title: string;
  /** From 1. */
  readonly set: number;
  readonly sets: number;
  /** What the timer shows. */
  readonly seconds: number;
}

export interface CueSettings {
  readonly haptics: boolean;
  readonly audioCues: boolean;
  readonly audioCountdown: boolean;
}

export interface Cue {
  readonly kind: MomentKind;
  readonly haptic: 'light' | null;
  readonly sound: 'setStart' | 'restStart' | 'tick' | null;
  /** For a screen reader. No setting turns it off, so a haptic is never the only cue. */
  readonly announcement: Message | null;
}

export function cueOf(moment: Moment, settings: CueSettings): Cue {
  const { kind } = moment;
  const { haptic, sound } = CUES[kind];
  const audible = kind === 'countdown' ? settings.audioCountdown : settings.audioCues;
  return {
    kind,
    haptic: settings.haptics ? haptic : null,
    sound: audible ? sound : null,
    announcement: announcementOf(moment),
  };
}

function announcementOf({ kind, title, set, sets, seconds }: Moment): Message | null {
  switch (kind) {
    case 'countdown':
      return null;
    case 'sessionStart':
    case 'setStart':
      return sessionMessages[kind]({ title, set, sets });
    case 'restStart':
      return sessionMessages.restStart({ title, seconds });
    case 'undone':
      return sessionMessages.undone({ seconds });
    case 'setAdded':
      return sessionMessages.setAdded({ title, sets });
    default:
      return sessionMessages[kind]();
  }
}
