import type { Database } from '../database/database.ts';
import type { Authenticator } from './auth/authentication.ts';
import type { Capacity } from './capacity.ts';
import type { Telemetry } from './observability/telemetry.ts';
import type { ServerSettings } from './settings.ts';

/** What the HTTP routes and the WebSockets of one gateway share. */
export interface Services {
  database: Database;
  settings: ServerSettings;
  authenticator: Authenticator;
  capacity: Capacity;
  telemetry: Telemetry;
}
