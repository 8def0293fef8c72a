import type { ReactNode } from 'react';
import type { EntitlementSnapshot } from '../../../../domain/entitlements/entitlement-snapshot.js';
import { call } from '../../api.js';
import { count, NONE, words } from '../../format.js';
import { useResource } from '../../resources.js';
import { Button } from '../../ui/button.js';
import { Ask } from '../../ui/dialog.js';
import { Input, Select, type Values } from '../../ui/form.js';
import { Card, Facts, Page } from '../../ui/layout.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Badge, Time } from '../../ui/text.js';
import { announce } from '../../ui/toasts.js';
import { DeviceTable } from '../devices/device-table.js';
import { Marks, type Account } from './account.js';
import { Timeline } from './timeline.js';

export function UserPage({ id }: { id: string }): ReactNode {
  const account = useResource<Account>(`/users/${id}`);
  if (account.data === undefined) {
    return (
      <Page title="User">
        <Loaded from={account}>{() => null}</Loaded>
      </Page>
    );
  }
  return <Profile of={account.data} reload={account.reload} />;
}

function Profile({ of, reload }: { of: Account; reload: () => Promise<unknown> }): ReactNode {
  const path = `/users/${of.userId}`;
  const plan = useResource<EntitlementSnapshot>(`${path}/plan`);
  const act = (action: string) => (): Promise<unknown> =>
    call('POST', `${path}/${action}`).then(reload);

  async function grant({ until, ...rest }: Values): Promise<void> {
    await call('POST', `${path}/plan`, {
      body: { ...rest, until: until && new Date(until).toISOString() },
    });
    announce('The plan is set.');
    await plan.reload();
  }

  const actions = (
    <>
      {of.email !== null && !of.emailVerified && (
        <Ask
          button="Verify email"
          title="Mark this address as verified?"
          onSubmit={act('verify-email')}
        >
          <p>Do this only if you know that the user owns it.</p>
        </Ask>
      )}
      {of.disabled ? (
        <Button onPress={act('enable')}>Enable</Button>
      ) : (
        <Ask button="Disable" title="Disable this account?" danger onSubmit={act('disable')}>
          <p>
            Every session ends, and the user cannot sign in until it is enabled. No data is removed.
          </p>
        </Ask>
      )}
      <Ask button="Set plan" title="Set this user’s plan" onSubmit={grant}>
        <Select label="Plan" name="plan" options={{ pro: 'Pro', trial: 'Trial', free: 'Free' }} />
        <Input
          label="Until"
          name="until"
          type="datetime-local"
          hint="Without it, Pro lasts and a trial is 7 days."
        />
      </Ask>
    </>
  );

  return (
    <Page
      title={of.displayName ?? of.email ?? `@${of.handle}`}
      tab="User"
      actions={actions}
      lead={
        <>
          <code>{of.userId}</code> <Marks of={of} />
        </>
      }
    >
      <div className="columns">
        <Card title="Account">
          <div className="padded">
            <Facts
              of={{
                [of.emailVerified ? 'Email, verified' : 'Email, not verified']: of.email ?? NONE,
                Handle: `@${of.handle}`,
                'Signs in with': of.signInMethods.map(words).join(', ') || NONE,
                Joined: <Time at={of.createdAt} />,
              }}
            />
          </div>
        </Card>
        <Card title="Plan">
          <Loaded from={plan}>{(snapshot) => <Plan of={snapshot} />}</Loaded>
        </Card>
      </div>
      <Card title="Devices">
        <DeviceTable
          path={`${path}/devices`}
          empty={<Empty icon="phone" title="No device is known" />}
        />
      </Card>
      <Timeline userId={of.userId} />
    </Page>
  );
}

function Plan({ of }: { of: EntitlementSnapshot }): ReactNode {
  const { planState, planUntil, savedFlows, savedFlowCap, practiceCredits } = of;
  return (
    <div className="padded">
      <Facts
        of={{
          Current: <Badge tone={planState === 'free' ? 'plain' : 'info'}>{words(planState)}</Badge>,
          Ends: <Time at={planUntil} />,
          'Saved flows': `${count(savedFlows)}${savedFlowCap === null ? '' : ` of ${savedFlowCap}`}`,
          'Practice credits': practiceCredits ?? 'No limit',
        }}
      />
    </div>
  );
}
