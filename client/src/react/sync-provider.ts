import { createContext, createElement, type ReactElement, type ReactNode, useContext } from 'react';
import type { Client } from '../api/client.js';

const ClientContext = createContext<Client | null>(null);

export interface SyncProviderProps {
  /** Made once, outside any component. The provider does not close it. */
  readonly client: Client;
  readonly children?: ReactNode;
}

export function SyncProvider({ client, children }: SyncProviderProps): ReactElement {
  return createElement(ClientContext.Provider, { value: client }, children);
}

export function useClient(): Client {
  const client = useContext(ClientContext);
  if (client) return client;
  throw new Error('This hook needs a <SyncProvider client={client}> above its component.');
}
