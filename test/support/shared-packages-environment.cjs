const { TestEnvironment } = require('jest-environment-node');

/** Packages compare these by identity, or keep metadata on them, so both sides must share them. */
const SHARED_GLOBALS = { Boolean, Number, Reflect, String };

/** Gives tests Node's own `require`, so that a worker loads each package once and not for each spec. */
module.exports = class extends TestEnvironment {
  constructor(...parts) {
    super(...parts);
    Object.assign(this.global, SHARED_GLOBALS, { requireShared: require });
  }
};
