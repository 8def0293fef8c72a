import type { ReactNode } from 'react';

/** Without a share, it only says that work is going on. */
export function Progress({ label, share }: { label: string; share: number | null }): ReactNode {
  const done = share === null ? undefined : Math.round(share * 100);
  return (
    <div className="meter" role="progressbar" aria-label={label} aria-valuenow={done}>
      <i style={{ width: `${done ?? 30}%` }} />
    </div>
  );
}

export interface Bar {
  readonly label: string;
  readonly value: number;
  readonly text: ReactNode;
}

export function Bars({ items }: { items: readonly Bar[] }): ReactNode {
  const most = Math.max(1, ...items.map(({ value }) => value));
  return (
    <ul className="bars">
      {items.map(({ label, value, text }) => (
        <li key={label}>
          <span>{label}</span>
          <span>{text}</span>
          <div className="meter">
            <i style={{ width: `${(100 * value) / most}%` }} />
          </div>
        </li>
      ))}
    </ul>
  );
}
