// What the manual uses of Expo and React Native, which are too large to install for a test.
declare module 'expo-crypto' {
  export function getRandomBytes(byteCount: number): Uint8Array;
  export function randomUUID(): string;
}

declare module 'expo-file-system' {
  type Used = Parameters<typeof import('handz-sync-client/media').expoFiles>[0];
  export const File: Used['File'], Directory: Used['Directory'], Paths: Used['Paths'];
}

declare module 'expo-secure-store' {
  export const AFTER_FIRST_UNLOCK_THIS_DEVICE_ONLY: number;
  export function getItem(key: string): string | null;
  export function setItem(key: string, value: string): void;
  export function getItemAsync(key: string, options?: object): Promise<string | null>;
  export function setItemAsync(key: string, value: string, options?: object): Promise<void>;
  export function deleteItemAsync(key: string, options?: object): Promise<void>;
}

declare module 'expo-sqlite' {
  export function openDatabaseAsync(
    name: string,
    options?: { useNewConnection?: boolean },
    directory?: string,
  ): Promise<{
    getAllAsync<Row>(sql: string, params: (string | number | null)[]): Promise<Row[]>;
    closeAsync(): Promise<void>;
  }>;
}

declare module 'react-native' {
  import type { FC, ReactNode } from 'react';

  export const AccessibilityInfo: { announceForAccessibility(text: string): void };
  export const Alert: { alert(title: string): void };
  export const AppState: {
    addEventListener(
      type: 'change',
      listener: (state: 'active' | 'background' | 'inactive') => void,
    ): void;
  };
  export const Button: FC<{ title: string; onPress(): void }>;
  export const Text: FC<{ children: ReactNode }>;
  export const View: FC<{ style: object; children: ReactNode }>;
}
