import { useId, useState, type ComponentProps, type ReactNode } from 'react';
import { messageOf } from '../api.js';
import { Failure } from './states.js';

export type Values = Readonly<Record<string, string | undefined>>;

interface FormProps {
  readonly submit: string;
  readonly danger?: boolean;
  readonly className?: string;
  readonly onSubmit: (values: Values) => unknown;
  readonly onCancel?: () => void;
  readonly children?: ReactNode;
}

/** A refusal shows in the form, and what was typed stays. Empty fields are left out. */
export function Form(props: FormProps): ReactNode {
  const [state, setState] = useState<{ busy?: true; failure?: string }>({});
  async function send(form: HTMLFormElement): Promise<void> {
    if (state.busy) return;
    const values = [...new FormData(form)].map(([name, value]) => [name, (value as string).trim()]);
    setState({ busy: true });
    try {
      await props.onSubmit(Object.fromEntries(values.filter(([, value]) => value)) as Values);
      setState({});
    } catch (error) {
      setState({ failure: messageOf(error) });
    }
  }
  return (
    <form
      className={props.className ?? 'form'}
      onSubmit={(event) => {
        event.preventDefault();
        void send(event.currentTarget);
      }}
    >
      {props.children}
      {state.failure && <Failure>{state.failure}</Failure>}
      <div className="actions">
        {props.onCancel && (
          <button type="button" className="button" onClick={props.onCancel}>
            Cancel
          </button>
        )}
        <button
          className={`button ${props.danger ? 'danger' : 'primary'}`}
          aria-disabled={state.busy}
        >
          {props.submit}
        </button>
      </div>
    </form>
  );
}

interface Labelled {
  readonly label: string;
  readonly hint?: string;
}

function Labelling(props: Labelled & { children: (ids: object) => ReactNode }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{props.label}</label>
      {props.children({ id, 'aria-describedby': props.hint && `${id}hint` })}
      {props.hint && <small id={`${id}hint`}>{props.hint}</small>}
    </div>
  );
}

export function Input({ label, hint, ...rest }: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <Labelling label={label} hint={hint}>
      {(ids) => <input autoComplete="off" spellCheck={false} {...ids} {...rest} />}
    </Labelling>
  );
}

export function TextArea({
  label,
  hint,
  ...rest
}: Labelled & ComponentProps<'textarea'>): ReactNode {
  return (
    <Labelling label={label} hint={hint}>
      {(ids) => <textarea spellCheck={false} {...ids} {...rest} />}
    </Labelling>
  );
}

type SelectProps = Labelled & ComponentProps<'select'> & { options: Record<string, string> };

export function Select({ label, hint, options, ...rest }: SelectProps): ReactNode {
  return (
    <Labelling label={label} hint={hint}>
      {(ids) => (
        <select {...ids} {...rest}>
          {Object.entries(options).map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Labelling>
  );
}

interface ChoiceProps<T extends string> {
  readonly label: string;
  readonly options: Record<T, string>;
  readonly value: T;
  readonly onChange: (value: T) => void;
}

/** Radio buttons, drawn as one control. */
export function Segments<T extends string>(props: ChoiceProps<T>): ReactNode {
  const name = useId();
  return (
    <div className="segments" role="radiogroup" aria-label={props.label}>
      {(Object.entries(props.options) as [T, string][]).map(([value, text]) => (
        <label key={value}>
          <input
            type="radio"
            name={name}
            checked={value === props.value}
            onChange={() => props.onChange(value)}
          />
          {text}
        </label>
      ))}
    </div>
  );
}

interface SwitchProps {
  readonly on: boolean;
  readonly onChange: (on: boolean) => void;
  readonly children: ReactNode;
}

export function Switch({ on, onChange, children }: SwitchProps): ReactNode {
  return (
    <button
      type="button"
      className="switch"
      role="switch"
      aria-checked={on}
      onClick={() => onChange(!on)}
    >
      {children}
      <i />
    </button>
  );
}
