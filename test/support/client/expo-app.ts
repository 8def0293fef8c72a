import { randomBytes } from 'node:crypto';
import { buildSync } from 'esbuild';
import { createElement, type FC } from 'react';
import type { Client } from '../../../client/src/index.js';
import { until } from '../until.js';
import { expoSecureStoreStandIn } from './expo-secure-store-stand-in.js';
import { expoSqliteStandIn } from './expo-sqlite-stand-in.js';
import { render } from './render.js';

/** Runs an App.tsx from the project `app` with real React, on stand-ins for the native modules. */
export function launchExpoApp(source: string, app: string, deviceFolder: string) {
  const alerts: string[] = [];
  const appStateListeners: ((state: string) => void)[] = [];
  const keychain = expoSecureStoreStandIn();
  const native: Record<string, unknown> = {
    'expo-crypto': { getRandomBytes: (count: number) => new Uint8Array(randomBytes(count)) },
    'expo-secure-store': keychain,
    'expo-sqlite': expoSqliteStandIn(deviceFolder),
    'react-native': {
      ...{ Button: 'Button', Text: 'Text', View: 'View' },
      Alert: { alert: (text: string) => alerts.push(text) },
      AppState: { addEventListener: (_: string, run: () => void) => appStateListeners.push(run) },
    },
  };
  const { outputFiles } = buildSync({
    stdin: { contents: `${source}\nexport { client };`, loader: 'tsx', resolveDir: app },
    bundle: true,
    format: 'cjs',
    jsx: 'automatic',
    external: ['react', ...Object.keys(native)],
    write: false,
  });
  const module = { exports: {} as { default: FC; client: Client } };
  const load = (name: string) => native[name] ?? jest.requireActual(name);
  new Function('module', 'require', outputFiles[0]!.text)(module, load);

  const screen = render(createElement(module.exports.default));
  const texts = () => screen.root.findAllByType('Text' as never).map(({ props }) => props.children);
  return {
    alerts,
    keychain,
    shows: (text: string) => until(() => texts().includes(text), `the screen shows "${text}"`),
    async press(title: string) {
      const button = await until(() => screen.root.findByProps({ title }), `"${title}" shows`);
      await button.props.onPress();
    },
    setAppState: (state: string) => appStateListeners.forEach((listener) => listener(state)),
    async close() {
      screen.unmount();
      await module.exports.client.close();
    },
  };
}
