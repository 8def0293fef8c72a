/** The stream of default moves and demo flows. No user has its id, since theirs are random. */
export const CATALOG_STREAM = '00000000-0000-4000-8000-000000000000';
