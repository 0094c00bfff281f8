// Limits on the load from all clients together. A request over them is refused, but may succeed if it is retried.

import { XylemError } from '../../workers/protocol/errors.ts';
import type { ServerSettings } from './settings.ts';

/** Bodies up to this size are always accepted, so that large uploads cannot lock out queries. */
const SMALL_BODY_BYTES = 64 << 10;

export const overloaded = (flag: string): XylemError =>
  new XylemError('UNAVAILABLE', `the server is overloaded (${flag}); try again shortly`);

/** Reserves room for a request body that has grown to this size. Throws if there is no room. */
export type Hold = (bytes: number) => void;

export class Capacity {
  requests = 0;
  bytesInFlight = 0;
  sockets = 0;
  subscriptions = 0;
  private readonly settings: ServerSettings;

  constructor(settings: ServerSettings) {
    this.settings = settings;
  }

  /** Runs a request's work, and counts it against the limits until it ends, even if the client has disconnected. */
  async serve<Result>(work: (hold: Hold) => Promise<Result>): Promise<Result> {
    const { maxRequests, maxInFlightBytes } = this.settings;
    if (this.requests >= maxRequests) throw overloaded('--max-requests');
    let held = 0;
    this.requests++;
    try {
      return await work((bytes) => {
        if (bytes <= SMALL_BODY_BYTES) return;
        if (bytes > maxInFlightBytes)
          throw new XylemError(
            'LIMIT_EXCEEDED',
            `the request is larger than ${maxInFlightBytes} bytes (--max-in-flight-bytes)`,
          );
        if (this.bytesInFlight - held + bytes > maxInFlightBytes) throw overloaded('--max-in-flight-bytes');
        this.bytesInFlight += bytes - held;
        held = bytes;
      });
    } finally {
      this.requests--;
      this.bytesInFlight -= held;
    }
  }
}
