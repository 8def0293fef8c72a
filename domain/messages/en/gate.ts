import { defineMessages } from '../message.js';

export const gateMessages = defineMessages('gate', {
  flowCap:
    'The Free plan holds {cap, plural, one {# flow} other {# flows}}. Delete one, or upgrade.',
  flowReadOnly:
    'The Free plan can edit its {cap, plural, one {oldest flow} other {# oldest flows}}. Delete one, or upgrade.',
  copyCap:
    '{cap, plural, one {# conflict copy awaits} other {# conflict copies await}} a decision. Resolve one.',
  softCap:
    'An account holds at most {entityType, select, flow {{cap, plural, one {# flow} other {# flows}}} move {{cap, plural, one {# move} other {# moves}}} folder {{cap, plural, one {# folder} other {# folders}}} gameplan {{cap, plural, one {# gameplan} other {# gameplans}}} plannedSession {{cap, plural, one {# planned session} other {# planned sessions}}} other {{cap, number} of the type {entityType}}}. Delete some first.',
});
