export * from './catalog.js';
export * from './entity.js';
export * from './field.js';
export * from './flow.js';
export * from './gate.js';
export * from './notifications.js';
export * from './op.js';
export * from './outline.js';
