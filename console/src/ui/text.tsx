import type { ReactNode } from 'react';
import { fromNow, moment, NONE } from '../format.js';
import { href } from '../router.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

export function Badge({ tone, children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone ?? 'plain'}`}>{children}</span>;
}

export function Time({ at }: { at: string | null | undefined }): ReactNode {
  if (!at) return NONE;
  return (
    <time dateTime={at} title={moment(at)}>
      {fromNow(at)}
    </time>
  );
}

/** By its end, since synthetic ids all start alike. */
export function ShortId({ id }: { id: string }): ReactNode {
  return <code title={id}>…{id.slice(-8)}</code>;
}

export function UserLink({ id, name }: { id: string | null; name?: string | null }): ReactNode {
  if (id === null) return NONE;
  return <a href={href('users', id)}>{name ? <bdi>{name}</bdi> : <ShortId id={id} />}</a>;
}

export function JsonText({ label, value }: { label: string; value: unknown }): ReactNode {
  return (
    <pre className="json" role="group" aria-label={label} tabIndex={0}>
      {JSON.stringify(value, null, 2)}
    </pre>
  );
}
