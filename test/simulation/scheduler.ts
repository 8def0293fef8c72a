import { setImmediate as settle } from 'node:timers/promises';

interface Task {
  at: number;
  run: () => unknown;
}

/** Virtual time. One task runs at a time, and all that it set off finishes before the next. */
export class Scheduler {
  time = Date.parse('2030-03-01T12:00:00Z');
  private tasks: Task[] = [];

  now = () => this.time;

  after = (ms: number, run: () => unknown) => {
    const task = { at: this.time + ms, run };
    this.tasks.splice(this.tasks.findLastIndex(({ at }) => at <= task.at) + 1, 0, task);
    return () => void (this.tasks = this.tasks.filter((other) => other !== task));
  };

  /** Runs what is due within `ms`, or until `done` holds. */
  async run(ms: number, done = () => false) {
    const end = this.time + ms;
    for (await settle(); !done(); await settle()) {
      if (!(this.tasks[0]?.at <= end)) return void (this.time = Math.max(this.time, end));
      const task = this.tasks.shift()!;
      this.time = Math.max(this.time, task.at);
      await task.run();
    }
  }
}
