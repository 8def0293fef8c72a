import { useState, type ReactNode } from 'react';
import { messageOf } from '../api.js';
import { announce } from './toasts.js';

export interface ButtonProps {
  readonly kind?: 'primary' | 'danger' | 'quiet';
  /** For when the words alone do not say what it acts on. It must contain them. */
  readonly label?: string;
  readonly disabled?: boolean;
  readonly onPress: () => unknown;
  readonly children: ReactNode;
}

/** Takes no second press while its work runs, and keeps the focus meanwhile. */
export function Button({ kind, label, disabled, onPress, children }: ButtonProps): ReactNode {
  const [busy, setBusy] = useState(false);
  async function press(): Promise<void> {
    if (busy || disabled) return;
    setBusy(true);
    try {
      await onPress();
    } catch (error) {
      announce(messageOf(error), 'bad');
    }
    setBusy(false);
  }
  return (
    <button
      type="button"
      className={`button ${kind ?? ''}`}
      aria-label={label}
      aria-disabled={busy || disabled}
      onClick={() => void press()}
    >
      {children}
    </button>
  );
}
