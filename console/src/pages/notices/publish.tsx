import { useState, type ReactNode } from 'react';
import type { Channel } from '../../../../domain/notices/channel.js';
import { call, messageOf } from '../../api.js';
import { counted } from '../../format.js';
import { Ask } from '../../ui/dialog.js';
import { Input, Select, TextArea, type Values } from '../../ui/form.js';
import { announce } from '../../ui/toasts.js';

const TARGETS = { userId: 'One user', deviceId: 'One device', everyone: 'Everyone' };

export function Publish(props: { channels: readonly Channel[]; onDone: () => unknown }): ReactNode {
  async function send(values: Values): Promise<void> {
    const { to = '', id, payload = '', platforms, expiresAt, ...rest } = values;
    const body = {
      ...rest,
      target: to === 'everyone' ? { everyone: true } : { [to]: id },
      payload: parsePayload(payload),
      platforms: platforms?.split(/\s*,\s*/).filter(Boolean),
      expiresAt: expiresAt && new Date(expiresAt).toISOString(),
    };
    const { status, sent } = await call<{ status: string; sent: number }>('POST', '/notices', {
      body,
    });
    if (status === 'duplicate') {
      throw new Error(
        'This message id has gone to that channel and target already. Nothing was sent.',
      );
    }
    announce(`Published to ${counted(sent, 'device')}.`);
    props.onDone();
  }
  const open = props.channels
    .filter(({ enabled }) => enabled)
    .map(({ name }) => [name, name] as const);
  return (
    <Ask kind="primary" button="New notice" title="New notice" submit="Publish" onSubmit={send}>
      <div className="pair">
        <Select label="Channel" name="channel" required options={Object.fromEntries(open)} />
        <Input label="Message id" name="messageId" required maxLength={200} />
      </div>
      <Target />
      <TextArea
        label="Payload"
        name="payload"
        required
        rows={4}
        defaultValue={'{\n  "title": ""\n}'}
        hint="A JSON object of at most 4 KB, for the app to show."
      />
      <div className="pair">
        <Input label="Expires" name="expiresAt" type="datetime-local" hint="Empty is 30 days." />
        <Input label="Platforms" name="platforms" hint="Such as ios, android. Empty is all." />
        <Input label="Lowest app version" name="minAppVersion" />
        <Input label="Highest app version" name="maxAppVersion" />
      </div>
    </Ask>
  );
}

function Target(): ReactNode {
  const [to, setTo] = useState('userId');
  return (
    <div className="pair">
      <Select
        label="To"
        name="to"
        options={TARGETS}
        value={to}
        onChange={({ target }) => setTo(target.value)}
      />
      {to === 'everyone' ? (
        <label className="check">
          <input type="checkbox" required /> Yes, send it to every user
        </label>
      ) : (
        <Input label={to === 'userId' ? 'User id' : 'Device id'} name="id" required />
      )}
    </div>
  );
}

function parsePayload(text: string): unknown {
  try {
    return JSON.parse(text, (_, value: unknown) => {
      if (typeof value !== 'number' || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
      throw new Error('A number is too large to travel unchanged. Put it in quotes.');
    });
  } catch (error) {
    throw new Error(`The payload cannot be read. ${messageOf(error)}`, { cause: error });
  }
}
