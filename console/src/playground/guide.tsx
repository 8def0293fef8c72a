import type { ReactNode } from 'react';
import { useEntity, useLive, useWatchable } from '../../../client/src/react/hooks.js';
import { useStore } from '../store.js';
import { Icon } from '../ui/icon.js';
import type { Phone } from './phone.js';
import type { Scene } from './scene.js';
import { momentOf, STEPS, type PhoneFacts } from './story.js';

export function Guide({ scene: { phones, flowId } }: { scene: Scene }): ReactNode {
  const { step, advice } = momentOf([useFacts(phones[0], flowId), useFacts(phones[1], flowId)]);
  return (
    <section
      className={step === STEPS.length ? 'card guide told' : 'card guide'}
      aria-label="Guide"
    >
      <ol>
        {STEPS.map((name, at) => (
          <li
            key={name}
            className={at < step ? 'past' : undefined}
            aria-current={at === step && 'step'}
          >
            <span className="mark">{at < step ? <Icon name="check" /> : at + 1}</span>
            {name}
            {at < step && <span className="unseen">, done</span>}
          </li>
        ))}
      </ol>
      <p role="status">{advice}</p>
    </section>
  );
}

function useFacts({ name, client, online }: Phone, flowId: string): PhoneFacts {
  const conflicts = useLive(client.conflicts) ?? [];
  return {
    name,
    online: useStore(online),
    unsent: useWatchable(client.sync.status).pendingCount,
    revision: useEntity(client.flows, flowId).item?.revision ?? 0,
    openConflicts: conflicts.filter(({ data }) => data.status === 'open').length,
    resolvedConflicts: conflicts.filter(({ data }) => data.status === 'resolved').length,
  };
}
