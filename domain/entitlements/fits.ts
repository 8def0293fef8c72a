export interface Room {
  readonly held: number;
  readonly added?: number;
  readonly cap: number;
}

/** A cap may be reached, and not passed. It is the same for a count and for bytes. */
export function fits({ held, added = 1, cap }: Room): boolean {
  return held + added <= cap;
}
