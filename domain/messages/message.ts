export type MessageParams = Readonly<Record<string, string | number>>;

/** A sentence that has no language yet. `source` is its English ICU pattern. */
export interface Message {
  readonly key: string;
  readonly params: MessageParams;
  readonly source: string;
}

/** A sentence in one language, with what it takes to say it in another. Errors carry this. */
export interface Worded {
  readonly message: string;
  readonly messageKey: string;
  readonly messageParams?: MessageParams;
}

/** One language's patterns by key. A key that it lacks is said in English. */
export interface Catalogue {
  readonly locale: string;
  readonly plural: (count: number) => string;
  readonly patterns: Readonly<Record<string, string>>;
}

type Closed<Text, InArgument> = Text extends `${string}}${infer Rest}`
  ? Closed<Rest, InArgument extends true ? false : true>
  : InArgument;

type Argument<Text> = Text extends `${infer Head}}${string}`
  ? Head extends `${infer Name}, ${infer Kind}`
    ? Record<Name, Kind extends `select${string}` ? string : number>
    : Record<Head, string | number>
  : unknown;

/** In a pattern, braces open an argument and one of its cases by turns. */
type ParamsOf<
  Text,
  InArgument = false,
  Found = unknown,
> = Text extends `${infer Before}{${infer Rest}`
  ? Closed<Before, InArgument> extends true
    ? ParamsOf<Rest, false, Found>
    : ParamsOf<Rest, true, Found & Argument<Rest>>
  : Found;

type Maker<Pattern> = Pattern extends `${string}{${string}`
  ? (params: ParamsOf<Pattern> & { readonly timeZone?: string }) => Message
  : () => Message;

export type Messages<Patterns> = { readonly [Name in keyof Patterns]: Maker<Patterns[Name]> };

/** The English of one area. Each key is `<area>.<name>`, and never changes once released. */
export function defineMessages<const Patterns extends Record<string, string>>(
  area: string,
  patterns: Patterns,
): Messages<Patterns> {
  const makers = Object.entries(patterns).map(([name, source]) => [
    name,
    (params: MessageParams = {}): Message => ({ key: `${area}.${name}`, params, source }),
  ]);
  return Object.fromEntries(makers) as Messages<Patterns>;
}

/** One area in another language. It must have exactly the names that the English has. */
export function translation<Area>(
  area: string,
  patterns: Record<keyof Area, string>,
): Catalogue['patterns'] {
  const entries = Object.entries<string>(patterns);
  return Object.fromEntries(entries.map(([name, pattern]) => [`${area}.${name}`, pattern]));
}
