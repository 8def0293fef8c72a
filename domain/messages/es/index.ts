export * from './gate.js';
export * from './notifications.js';
