import type { Workspace } from '../account/workspace.js';
import type { PullPage } from '../http/answers.js';

export type Hear = (page: PullPage, workspace: Workspace) => void;

/** What every pull of an account tells the server, and who hears of the commands in its answer. */
export interface Contact {
  appVersion?: string;
  hear?: Hear;
}
