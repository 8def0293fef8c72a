import { IN_CI } from '../in-ci.js';
import { KAFKA_VERSION, brokerSource } from './broker-source.js';

/** `describe`, for a suite that needs a broker. Without one it skips aloud, or in CI fails. */
export function describeWithKafka(name: string, suite: () => void): void {
  const source = brokerSource();
  // Not `console`, whose output Jest holds back, or drops when told to be silent.
  const say = (line: string) => process.stderr.write(`${line}\n`);

  if (source.kind !== 'none') {
    const origin = source.kind === 'docker' ? 'in Docker' : 'from Maven Central';
    say(`"${name}" runs against Apache Kafka ${KAFKA_VERSION} ${origin}.`);
    describe(name, suite);
  } else if (IN_CI) {
    describe(name, () => {
      it('has a Kafka broker', () => {
        throw new Error(`CI must not skip this suite. ${source.reason}`);
      });
    });
  } else {
    say(`Skipped "${name}": there is no Kafka broker. ${source.reason}`);
    describe.skip(name, suite);
  }
}
