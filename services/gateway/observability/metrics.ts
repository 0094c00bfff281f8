// Prometheus metrics. No label holds a name that a client chose, so the number of series is bounded.

import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Database } from '../../database/database.ts';
import type { Capacity } from '../capacity.ts';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120];

/**
 * Node's default metrics, started at the first scrape. Their observers cannot be stopped, so all servers in a process
 * share them.
 */
let processRegistry: Registry | undefined;

export class Metrics {
  readonly contentType = Registry.PROMETHEUS_CONTENT_TYPE;
  readonly durations: Histogram<'route' | 'method' | 'status'>;
  readonly errors: Counter<'code'>;
  private readonly registry = new Registry();

  constructor({ engine: { pool, store } }: Database, capacity: Capacity) {
    const registers = [this.registry];
    this.durations = new Histogram({
      name: 'xylem_request_duration_seconds',
      help: 'Time from the start of an HTTP request to the end of its reply.',
      labelNames: ['route', 'method', 'status'],
      buckets: SECONDS,
      registers,
    });
    this.errors = new Counter({
      name: 'xylem_errors_total',
      help: 'Requests and WebSocket operations that gave an error with this code.',
      labelNames: ['code'],
      registers,
    });
    new Counter({
      name: 'xylem_store_failures_total',
      help: 'Calls to the store that gave an error, or no answer in time.',
      labelNames: ['reason'],
      registers,
      collect() {
        this.reset();
        for (const [reason, count] of Object.entries(store.failures)) this.inc({ reason }, count);
      },
    });
    const gauge = (name: string, help: string, read: () => number): Gauge =>
      new Gauge({
        name,
        help,
        registers,
        collect() {
          this.set(read());
        },
      });
    gauge('xylem_requests_in_flight', 'GraphQL and document requests under way.', () => capacity.requests);
    gauge('xylem_upload_bytes_in_flight', 'Size of the large request bodies held.', () => capacity.bytesInFlight);
    gauge('xylem_store_calls_in_flight', 'Calls to the store that await an answer.', () => store.callsUnderWay);
    gauge('xylem_web_sockets', 'Open WebSockets.', () => capacity.sockets);
    gauge('xylem_subscriptions', 'Operations under way on WebSockets.', () => capacity.subscriptions);
    gauge('xylem_queued_query_tasks', 'Tasks waiting for a query worker.', () => pool.queued.queries);
    gauge('xylem_queued_build_tasks', 'Tasks waiting for a worker that parses and merges.', () => pool.queued.builds);
  }

  text(): Promise<string> {
    if (!processRegistry) {
      processRegistry = new Registry();
      collectDefaultMetrics({ register: processRegistry });
    }
    return Registry.merge([this.registry, processRegistry]).metrics();
  }
}
