export const inFolderTag = (folderId: string): string => `in-folder/${folderId}`;

/** On each flow of this folder that uses this move. */
export const usedInTag = (folderId: string, moveId: string): string =>
  `used-in/${folderId}/${moveId}`;

interface Filed {
  readonly folderId?: string;
  readonly sharedVia?: unknown;
  readonly nodes?: readonly { readonly moveId: string }[];
}

/** By these a share finds what it holds. A mirror cannot be shared on, so it has none. */
export function folderTags({ folderId, sharedVia, nodes = [] }: Filed): string[] {
  if (folderId === undefined || sharedVia !== undefined) return [];
  return [inFolderTag(folderId), ...nodes.map(({ moveId }) => usedInTag(folderId, moveId))];
}
