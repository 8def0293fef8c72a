import { useId, useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { Button, type ButtonProps } from './button.js';
import { Form, type Values } from './form.js';
import { Toasts } from './toasts.js';

interface DialogProps {
  readonly title: string;
  readonly wide?: boolean;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** The browser's modal dialog, which holds the focus, closes on Escape and gives the focus back. */
export function Dialog({ title, wide, onClose, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog
      ref={dialog}
      className={wide ? 'wide' : undefined}
      aria-labelledby={id}
      onClose={(event) => event.target === event.currentTarget && onClose()}
    >
      <h2 id={id}>{title}</h2>
      {children}
      {/* The page's own are out of reach behind the backdrop. */}
      <Toasts />
    </dialog>
  );
}

interface AskProps extends Pick<ButtonProps, 'kind' | 'label' | 'disabled'> {
  readonly button: string;
  readonly title: string;
  readonly submit?: string;
  readonly danger?: boolean;
  readonly onSubmit: (values: Values) => Promise<unknown>;
  readonly children: ReactNode;
}

/** A button that asks first: for a confirmation, or for a few values. */
export function Ask({ button, title, submit = button, ...rest }: AskProps): ReactNode {
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <Button
        kind={rest.kind}
        label={rest.label}
        disabled={rest.disabled}
        onPress={() => setOpen(true)}
      >
        {button}
      </Button>
      {open && (
        <Dialog title={title} onClose={close}>
          <Form
            submit={submit}
            danger={rest.danger}
            onSubmit={(values) => rest.onSubmit(values).then(close)}
            onCancel={close}
          >
            {rest.children}
          </Form>
        </Dialog>
      )}
    </>
  );
}
