export interface PhoneFacts {
  readonly name: string;
  readonly online: boolean;
  readonly unsent: number;
  /** The flow's revision, as this phone last had it from the server. */
  readonly revision: number;
  readonly openConflicts: number;
  readonly resolvedConflicts: number;
}

export const STEPS = [
  'Go offline',
  'Edit on both',
  'Reconnect one',
  'Reconnect the other',
  'Resolve',
];

export interface Moment {
  /** An index into `STEPS`, or its length once the story is told. */
  readonly step: number;
  readonly advice: string;
}

/** Worked out from the phones as they are, so the guide follows whoever strays from it. */
export function momentOf(phones: readonly PhoneFacts[]): Moment {
  const named = (which: (phone: PhoneFacts) => boolean): string =>
    phones
      .filter(which)
      .map(({ name }) => name)
      .join(' and ');
  const newest = Math.max(...phones.map(({ revision }) => revision));

  if (named((it) => it.openConflicts > 0)) {
    const advice =
      'Both edits began from one revision, so the server kept the second as a copy. Nothing is lost. Choose a version on either phone.';
    return { step: 4, advice };
  }
  if (named((it) => it.resolvedConflicts > 0)) {
    const offline = named((it) => !it.online);
    const waiting = (it: PhoneFacts): boolean => it.unsent > 0 || it.revision < newest;
    if (named((it) => it.resolvedConflicts === 0 || waiting(it))) {
      return {
        step: 4,
        advice: offline
          ? `Switch ${offline} on, so that both phones catch up.`
          : 'The phones are catching up.',
      };
    }
    const advice =
      'Both phones agree again. The choice is one more event, and every version is still in the log.';
    return { step: STEPS.length, advice };
  }
  const stale = named((it) => it.unsent > 0 && it.revision < newest);
  if (stale) {
    const advice = `The first edit is now an event in the log. ${stale} has not heard of it. Switch it on, and watch.`;
    return { step: 3, advice };
  }
  if (phones.every(({ unsent }) => unsent > 0)) {
    const advice =
      'Each edit is safe in its phone’s own database, and the log has neither. Switch one phone on.';
    return { step: 2, advice };
  }
  const online = named((it) => it.online);
  if (online) {
    const advice = `While both are online, an edit on one appears on the other. Try it, then switch off ${online}.`;
    return { step: 0, advice };
  }
  return {
    step: 1,
    advice: `Add a move on ${named((it) => it.unsent === 0)}. Make the two differ.`,
  };
}
