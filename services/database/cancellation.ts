import { EventEmitter } from 'node:events';

/** Stops a task as an AbortSignal does. Every query needs one, and an AbortController is slow to make. */
export class Cancellation extends EventEmitter {
  aborted = false;
  reason: unknown;

  abort(reason: unknown): void {
    this.aborted = true;
    this.reason = reason;
    this.emit('abort');
  }
}
