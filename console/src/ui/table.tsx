import type { ReactNode } from 'react';
import type { Pages } from '../resources.js';
import { Button } from './button.js';
import { Loaded } from './states.js';

export interface Column<T> {
  readonly name: string;
  readonly cell: (row: T) => ReactNode;
  readonly kind?: 'number' | 'actions';
}

interface TableProps<T> {
  readonly label: string;
  readonly columns: readonly Column<T>[];
  readonly keyOf: (row: T) => string | number;
}

/** It scrolls sideways by itself on a narrow screen, by keyboard too. */
export function Table<T>(props: TableProps<T> & { rows: readonly T[] }): ReactNode {
  const { label, columns, keyOf, rows } = props;
  return (
    <div className="table" role="group" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(({ name, kind }) => (
              <th key={name} scope="col" className={kind && `${kind}-cell`}>
                {kind === 'actions' ? <span className="unseen">{name}</span> : name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map(({ name, kind, cell }) => (
                <td key={name} data-column={name} className={kind && `${kind}-cell`}>
                  {kind === 'actions' ? <div className="actions">{cell(row)}</div> : cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function PagedTable<T>(
  props: TableProps<T> & { from: Pages<T>; empty: ReactNode },
): ReactNode {
  return (
    <>
      <Loaded from={props.from}>
        {(rows) => (rows.length === 0 ? props.empty : <Table {...props} rows={rows} />)}
      </Loaded>
      <More of={props.from} />
    </>
  );
}

export function More({ of: { more } }: { of: Pages<unknown> }): ReactNode {
  if (more === undefined) return null;
  return (
    <div className="more">
      <Button onPress={more}>Show more</Button>
    </div>
  );
}
