import { randomUUID } from 'node:crypto';
import { PASSWORD, type Api } from './api.js';

/** An answer in short: its problem's code, or else its status. */
export const outcome = ({ status, body }) => body?.code ?? status;

export const auth = (api: Api, route: string, json: unknown) =>
  api.call('POST', `/v1/auth/${route}`, { json });

export const tryLogin = (api: Api, email: string, password = PASSWORD, id: string = randomUUID()) =>
  auth(api, 'login', { email, password, device: { id } });

export const trySignup = (api: Api, email: string, password = PASSWORD) =>
  auth(api, 'signup', { email, password, device: { id: randomUUID() } });

export const isSignedIn = async (api: Api, token: string) =>
  (await api.call('GET', '/v1/account/devices', { token })).status === 200;
