import type { StarterMoveKey } from './starter-moves.js';

/** Each node is named for its move, and the first link starts at the root. */
export interface StarterFlow {
  readonly number: number;
  readonly name: string;
  readonly notes: string;
  readonly links: readonly (readonly [from: StarterMoveKey, to: StarterMoveKey, label?: string])[];
}

export const STARTER_FLOWS: readonly StarterFlow[] = [
  {
    number: 1001,
    name: 'Building on the jab',
    notes: 'Throw the jab, see what they do about it, and take what that leaves open.',
    links: [
      ['jab', 'cross', 'They stand still'],
      ['jab', 'bodyCross', 'They cover high'],
      ['jab', 'doubleJab', 'They step back'],
      ['cross', 'leadHook'],
      ['bodyCross', 'leadHook', 'Their hands drop'],
      ['bodyCross', 'stepBack', 'They fire back'],
      ['doubleJab', 'overhand'],
      ['leadHook', 'pivot'],
    ],
  },
  {
    number: 1002,
    name: 'Defend and counter',
    notes: 'A partner throws one punch at a time. Answer it, then get off the line.',
    links: [
      ['highGuard', 'slipOutside', 'They jab'],
      ['highGuard', 'roll', 'They hook'],
      ['highGuard', 'elbowBlock', 'They go to the body'],
      ['highGuard', 'checkHook', 'They rush in'],
      ['slipOutside', 'cross'],
      ['roll', 'bodyLeadHook'],
      ['elbowBlock', 'rearUppercut'],
      ['cross', 'sideStep'],
      ['bodyLeadHook', 'sideStep'],
      ['rearUppercut', 'sideStep'],
    ],
  },
  {
    number: 1003,
    name: 'Hands into kicks',
    notes: 'Punch to fix their guard in place, then kick whatever it does not cover.',
    links: [
      ['jab', 'cross'],
      ['cross', 'leadHook', 'They cover up'],
      ['cross', 'switchKick', 'They lean away'],
      ['cross', 'checkKick', 'They kick low'],
      ['leadHook', 'lowKick', 'They stay at range'],
      ['leadHook', 'rearKnee', 'They step in'],
      ['checkKick', 'bodyKick'],
      ['lowKick', 'leadTeep'],
      ['switchKick', 'leadTeep'],
    ],
  },
];
