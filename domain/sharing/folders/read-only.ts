import type { StateView } from '../../sync/state-view.js';
import type { FolderShare } from './folder-share.js';

/** By a participant's state: whether their role keeps them from editing what a share holds. */
export function isReadOnlyShare(state: StateView, entityId: string): boolean {
  const share = state.entity({ entityType: 'folderShare', entityId })?.data;
  return (share as FolderShare | undefined)?.role !== 'write';
}
