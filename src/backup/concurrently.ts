const CALLS_IN_FLIGHT = 32;

/** Works on a bounded number of items at once. No work is still under way when this ends. */
export async function forEachConcurrently<T>(
  items: Iterable<T>,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const waiting = [...items].values();
  const failures: unknown[] = [];
  const lane = async (): Promise<void> => {
    for (const item of waiting) {
      if (failures.length > 0) return;
      await work(item).catch((error: unknown) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: CALLS_IN_FLIGHT }, lane));
  if (failures.length > 0) throw failures[0];
}
