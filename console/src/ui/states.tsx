import type { ReactNode } from 'react';
import type { Resource } from '../resources.js';
import { Button } from './button.js';
import { Icon, type IconName } from './icon.js';

interface EmptyProps {
  readonly icon: IconName;
  readonly title: string;
  readonly children?: ReactNode;
  readonly action?: ReactNode;
}

export function Empty({ icon, title, children, action }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p className="soft">{children}</p>}
      {action}
    </div>
  );
}

export function Loading({ what = 'Loading' }: { what?: string }): ReactNode {
  return (
    <div className="loading" role="status">
      <span className="unseen">{what}</span>
      <i />
      <i />
      <i />
    </div>
  );
}

export function Failure(props: { children: ReactNode; retry?: () => unknown }): ReactNode {
  return (
    <div className="failure" role="alert">
      <Icon name="alert" />
      <p>{props.children}</p>
      {props.retry && <Button onPress={props.retry}>Try again</Button>}
    </div>
  );
}

/** What was read last stays in view under an error, marked as old. */
export function Loaded<T>(props: {
  from: Resource<T>;
  children: (data: T) => ReactNode;
}): ReactNode {
  const { data, error, reload } = props.from;
  return (
    <>
      {error && (
        <Failure retry={reload}>
          {error.message}
          {data !== undefined && ' What is shown may be out of date.'}
        </Failure>
      )}
      {data === undefined ? !error && <Loading /> : props.children(data)}
    </>
  );
}
