/** Lets one loop sleep until something happens. A wake that comes before the sleep is not lost. */
export class Wakeup {
  private woken = false;
  private resume: (() => void) | undefined;

  wake(): void {
    this.woken = true;
    this.resume?.();
  }

  /** Resolves true when woken, and false when the time ran out. */
  async sleep(milliseconds: number): Promise<boolean> {
    if (!this.woken) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, milliseconds);
        this.resume = () => {
          clearTimeout(timer);
          resolve();
        };
      });
      this.resume = undefined;
    }
    return this.take();
  }

  /** Whether it has been woken since it last slept or was asked. */
  take(): boolean {
    const { woken } = this;
    this.woken = false;
    return woken;
  }
}
