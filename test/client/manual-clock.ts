/** A clock whose timers fire only when a test moves it. */
export class ManualClock {
  time = Date.parse('2030-03-01T12:00:00Z');
  private readonly timers = new Set<{ at: number; run: () => void }>();

  now = () => this.time;

  after = (ms: number, run: () => void) => {
    const timer = { at: this.time + ms, run };
    this.timers.add(timer);
    // A timer with no delay only yields, as a real one does.
    if (ms === 0) setImmediate(() => this.timers.delete(timer) && run());
    return () => void this.timers.delete(timer);
  };

  get timerCount() {
    return this.timers.size;
  }

  advance(ms: number) {
    this.time += ms;
    const due = [...this.timers].filter(({ at }) => at <= this.time).sort((a, b) => a.at - b.at);
    for (const timer of due) if (this.timers.delete(timer)) timer.run();
  }
}
