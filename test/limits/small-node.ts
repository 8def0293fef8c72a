import { sharedDeployment } from '../support/deployment.js';
import { startServerProcess } from '../support/server-process.js';

/** The least that docs/overload.md asks for. */
export const HEAP_MIB = 256;

/** The real build under a memory cap, for the tests of one spec. It must outlive them all. */
export function smallNode() {
  const small = { node: undefined as Awaited<ReturnType<typeof startServerProcess>> };
  afterAll(async () => {
    const { code, stdout, stderr } = await small.node.stop();
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout.match(/.*"level":"error".*/g)).toBeNull();
  });
  const deployment = sharedDeployment();
  beforeAll(async () => {
    const NODE_OPTIONS = `--max-old-space-size=${HEAP_MIB}`;
    small.node = await startServerProcess({ ...deployment.env, NODE_OPTIONS });
  });
  return small;
}
