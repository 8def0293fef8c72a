/** Zero-width spaces, joiners, direction marks and the like, which come along with pasted text. */
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
/** Not the selectors and tags among them, which can end an emoji. */
const PADDING = /[\s\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069]/;

export function withoutInvisible(text: string): string {
  return text.replace(INVISIBLE, '');
}

/** Trims what cannot be seen. The inside stays: some scripts mark their words that way. */
export function trimInvisible(text: string): string {
  if (withoutInvisible(text).trim() === '') return '';
  let [start, end] = [0, text.length];
  while (PADDING.test(text.charAt(start))) start++;
  while (PADDING.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}
