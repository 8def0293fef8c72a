export * from './hooks.js';
export * from './sync-provider.js';
