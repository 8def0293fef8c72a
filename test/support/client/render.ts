import type { ReactElement } from 'react';
import { create } from 'react-test-renderer';

// Updates come from SQLite and the network, so tests wait for them and do not use `act`.
Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: false });

/** Renders with real React, and no DOM or native views. */
export function render(element: ReactElement) {
  // The renderer announces its deprecation on each call.
  const notice = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  try {
    return create(element);
  } finally {
    notice.mockRestore();
  }
}
