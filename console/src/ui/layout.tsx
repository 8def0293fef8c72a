import { useEffect, type ReactNode } from 'react';

interface Headed {
  readonly title: string;
  readonly lead?: ReactNode;
  readonly actions?: ReactNode;
  readonly children?: ReactNode;
}

/** `tab` stands in for a title that is a user's text, which a browser's history would keep. */
export function Page({ title, tab = title, ...rest }: Headed & { tab?: string }): ReactNode {
  useEffect(() => void (document.title = `${tab} · Handz Sync`), [tab]);
  return (
    <>
      <Heading className="page-head" {...rest}>
        <h1 dir="auto">{title}</h1>
      </Heading>
      {rest.children}
    </>
  );
}

export function Card({ title, ...rest }: Headed): ReactNode {
  return (
    <section className="card">
      <Heading className="card-head" {...rest}>
        <h2>{title}</h2>
      </Heading>
      {rest.children}
    </section>
  );
}

function Heading(props: Omit<Headed, 'title'> & { className: string }): ReactNode {
  return (
    <div className={props.className}>
      <div>
        {props.children}
        {props.lead && <p className="soft">{props.lead}</p>}
      </div>
      {props.actions && <div className="actions">{props.actions}</div>}
    </div>
  );
}

export interface Stat {
  readonly label: string;
  readonly value: ReactNode;
  readonly note?: ReactNode;
}

export function Stats({ items }: { items: readonly Stat[] }): ReactNode {
  return (
    <dl className="stats">
      {items.map(({ label, value, note }) => (
        <div key={label} className="card">
          <dt>{label}</dt>
          <dd className="figure">{value}</dd>
          {note && <dd className="soft">{note}</dd>}
        </div>
      ))}
    </dl>
  );
}

export function Facts({ of }: { of: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(of).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
