import { useState, type ReactNode } from 'react';

/** An item of a list that opens. Its content costs nothing until then. */
export function Fold({
  summary,
  children,
}: {
  summary: ReactNode;
  children: ReactNode;
}): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <li>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>{summary}</summary>
        {open && <div className="stack">{children}</div>}
      </details>
    </li>
  );
}
