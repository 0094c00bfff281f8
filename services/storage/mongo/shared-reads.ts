/**
 * Lets callers share a read. One that is under way may have missed a write that a later caller knows of, so those who
 * come meanwhile share the next.
 */
export class SharedReads<Value> {
  private readonly readNow: (key: string) => Promise<Value>;
  private readonly underWay = new Map<string, { done: Promise<unknown>; next?: Promise<Value> }>();

  constructor(readNow: (key: string) => Promise<Value>) {
    this.readNow = readNow;
  }

  read(key: string): Promise<Value> {
    const current = this.underWay.get(key);
    if (!current) return this.start(key);
    current.next ??= current.done.then(() => this.start(key));
    return current.next;
  }

  private start(key: string): Promise<Value> {
    const reading = this.readNow(key);
    const finish = (): unknown => this.underWay.get(key)?.next || this.underWay.delete(key);
    this.underWay.set(key, {
      done: reading.then(
        () => void finish(),
        () => void finish(),
      ),
    });
    return reading;
  }
}
