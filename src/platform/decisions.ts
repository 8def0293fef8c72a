import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ACTIONS } from '../../domain/actions.js';
import { REGISTRY } from '../../domain/registry.js';
import type { PushContext } from '../../domain/sync/decide-push.js';
import type { HeadState } from '../../domain/sync/head-state.js';
import { Clock } from '../../infra/clock.js';
import { Settings } from '../settings/settings.js';

export interface Author {
  readonly userId: string;
  readonly deviceId: string | null;
  readonly clockSkew?: number;
  readonly facts?: PushContext['facts'];
}

/** Gives the pure rules their time, their new ids and the product's values. */
@Injectable()
export class Decisions {
  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  context(state: HeadState, { userId, deviceId, clockSkew = 0, facts }: Author): PushContext {
    const values = this.settings.productValues;
    const now = this.clock.now();
    const newId = (): string => state.mint(randomUUID());
    const [registry, actions] = [REGISTRY, ACTIONS];
    return { registry, actions, values, userId, deviceId, clockSkew, facts, state, now, newId };
  }
}
