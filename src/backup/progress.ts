import type { OnProgress } from '../../infra/archive/archive-reader.js';

/** Told that a stage of the work begins, and answers with what to tell as that stage goes on. */
export type Progress = (stage: string) => OnProgress;
