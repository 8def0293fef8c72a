// Keeps the run's EventStoreDB until its parent lets go of it or dies.
import { once } from 'node:events';
import { GenericContainer, getContainerRuntimeClient, Wait } from 'testcontainers';
import { StandIn } from './stand-in.js';

const IMAGE = 'eventstore/eventstore:24.10.14';
const PORT = 2113;

async function startContainer() {
  const container = await new GenericContainer(IMAGE)
    .withEnvironment({ EVENTSTORE_CLUSTER_SIZE: '1', EVENTSTORE_INSECURE: 'true' })
    .withExposedPorts(PORT)
    .withWaitStrategy(Wait.forHttp('/health/live', PORT).forStatusCode(204))
    .withStartupTimeout(120_000)
    .start();
  return {
    url: `kurrentdb://${container.getHost()}:${container.getMappedPort(PORT)}?tls=false`,
    description: `a real server in a container (${IMAGE})`,
    stop: () => container.stop(),
  };
}

async function startStandIn() {
  const standIn = await StandIn.start();
  return {
    url: standIn.url,
    description: 'the stand-in, not a real server (no HANDZ_TEST_EVENTSTORE_URL, no Docker engine)',
    stop: () => standIn.stop(),
  };
}

const released = process.connected ? once(process, 'disconnect') : undefined;
const engine = await getContainerRuntimeClient().catch(() => undefined);
const { url, description, stop } = await (engine ? startContainer() : startStandIn());
process.send?.({ url, description }, () => undefined);
await released;
await stop();
process.exit();
