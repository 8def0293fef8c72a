const Sequencer = require('@jest/test-sequencer').default;

const SLOWEST =
  /simulation\.spec|test[\\/](process|faults)[\\/]|sync-properties|demo|kafka|console|analytics-|apns|projection|package|manual\.spec|limits|archive-jobs|many-nodes|live\.spec|account-deletion|interfaces/;

/** A fresh clone has no timings to go by, and a long spec that starts last leaves a core idle. */
module.exports = class extends Sequencer {
  sort(tests) {
    const rank = ({ path }) => (SLOWEST.test(path) ? 0 : 1);
    return super.sort(tests).sort((a, b) => rank(a) - rank(b));
  }
};
