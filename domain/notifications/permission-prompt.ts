import { DAY_MS } from '../time/calendar.js';

export const SYSTEM_PERMISSIONS = ['unknown', 'granted', 'denied'] as const;

export type SystemPermission = (typeof SYSTEM_PERMISSIONS)[number];

/** How long “Not Now” lasts. */
const PROMPT_AGAIN_MS = 30 * DAY_MS;

export interface PromptFacts {
  readonly permission: SystemPermission;
  readonly lastPromptedAt: number | null;
  /** The account has a saved flow, a gameplan or a completed session. A guest never has. */
  readonly hasSeenValue: boolean;
  readonly editingFlow: boolean;
}

/** Whether to show the app's own sheet. Only its “Enable Reminders” leads to the system's dialog. */
export function shouldPrompt(facts: PromptFacts, now: number): boolean {
  const { permission, lastPromptedAt, hasSeenValue, editingFlow } = facts;
  if (permission !== 'unknown' || !hasSeenValue || editingFlow) return false;
  return lastPromptedAt === null || now - lastPromptedAt >= PROMPT_AGAIN_MS;
}
