import type { ReactNode } from 'react';
import { Store, useStore } from '../store.js';
import { Icon } from './icon.js';

const SHOWN_MS = 6_000;

interface Toast {
  readonly text: string;
  readonly tone: 'good' | 'bad';
}

const latest = new Store<Toast | null>(null);

/** Says how an action ended. A failure stays until it is dismissed or replaced. */
export function announce(text: string, tone: Toast['tone'] = 'good'): void {
  const toast = { text, tone };
  latest.set(toast);
  if (tone === 'good') setTimeout(() => latest.get() === toast && dismissToast(), SHOWN_MS);
}

export function dismissToast(): void {
  latest.set(null);
}

export function Toasts(): ReactNode {
  const toast = useStore(latest);
  return (
    <div className="toasts" role="status">
      {toast && (
        <div className={`toast ${toast.tone}`}>
          <Icon name={toast.tone === 'good' ? 'done' : 'alert'} />
          <p>{toast.text}</p>
          <button
            type="button"
            className="button quiet"
            aria-label="Dismiss"
            onClick={dismissToast}
          >
            <Icon name="close" />
          </button>
        </div>
      )}
    </div>
  );
}
