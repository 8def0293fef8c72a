import { adopt, findSealed, forgetAccount, listSealed } from '../account/sealed-work.js';
import type { Account } from '../api/client.js';
import { runHooks } from '../hooks.js';
import type { Context } from './context.js';

export function createAccount(context: Context): Account {
  const { accounts, ready, engine, device } = context;
  return {
    state: accounts.state,
    signUp: (credentials) => ready.then(() => accounts.withPassword('signup', credentials)),
    logIn: (credentials) => ready.then(() => accounts.withPassword('login', credentials)),
    logOut: (options) => ready.then(() => accounts.logOut(options)),
    sealed: () => context.read(listSealed),
    async discardSealed(userId) {
      await ready;
      await device.database.write(async (tx) => {
        await findSealed(tx, accounts.current, userId);
        await forgetAccount(tx, userId);
      });
      await runHooks(device.hooks.afterClear, userId);
    },
    async adopt(userId) {
      await ready;
      await engine.pausing(() => context.change((tx, workspace) => adopt(tx, workspace, userId)));
    },
  };
}
