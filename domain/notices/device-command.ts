export const COMMAND_KINDS = ['sync', 'reset', 'wipe', 'diagnostics'] as const;

export type CommandKind = (typeof COMMAND_KINDS)[number];

/** An admin's order to one device. It rides on a page, but is no event, so no replay repeats it. */
export interface DeviceCommand {
  readonly id: string;
  readonly kind: CommandKind;
}
