interface UnderWay<Value> {
  startedAt: number;
  done: Promise<void>;
  next?: Promise<Value>;
}

/**
 * Lets concurrent callers share one read of a key. A caller never joins a read that has already started, because that
 * may miss a write which the caller has seen acknowledged. All who arrive during a read share the next one instead.
 */
export class SharedReads<Value> {
  private readonly readNow: (key: string) => Promise<Value>;
  private readonly patienceMs: number;
  private readonly underWay = new Map<string, UnderWay<Value>>();

  /** Nobody queues behind a read that is older than `patienceMs`, since its connection may never answer. */
  constructor(readNow: (key: string) => Promise<Value>, patienceMs: number) {
    this.readNow = readNow;
    this.patienceMs = patienceMs;
  }

  read(key: string): Promise<Value> {
    const current = this.underWay.get(key);
    if (!current || performance.now() - current.startedAt > this.patienceMs) return this.start(key);
    current.next ??= current.done.then(() => this.start(key));
    return current.next;
  }

  private start(key: string): Promise<Value> {
    const reading = this.readNow(key);
    const finish = (): void => {
      if (this.underWay.get(key) === entry && !entry.next) this.underWay.delete(key);
    };
    const entry: UnderWay<Value> = { startedAt: performance.now(), done: reading.then(finish, finish) };
    this.underWay.set(key, entry);
    return reading;
  }
}
