import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { ApiKeys } from '../database/catalog/api-keys.ts';
import { Database, type DatabaseOptions } from '../database/database.ts';
import type { Opening } from '../database/settings.ts';
import { Authenticator } from './auth/authentication.ts';
import { Keyring } from './auth/keyring.ts';
import { isLoopback } from './auth/loopback.ts';
import { Capacity } from './capacity.ts';
import { startApolloServers } from './graphql/apollo-servers.ts';
import { messageClassesOf } from './http/express-prototypes.ts';
import { createApp } from './http/routes.ts';
import { createLogger } from './observability/logger.ts';
import { Metrics } from './observability/metrics.ts';
import { Telemetry } from './observability/telemetry.ts';
import type { ServerSettings } from './settings.ts';
import { WebSockets } from './websocket/web-sockets.ts';

/** Longer than proxies keep an idle connection, so that they never send a request on one that we are closing. */
const KEEP_ALIVE_MS = 75_000;
const HEADERS_TIMEOUT_MS = 60_000;

export interface Gateway {
  database: Database;
  /** Serves HTTP on an in-process stream, with full access: whoever can open the store needs no key. */
  serveOwner(connection: Duplex): void;
  /** Lets requests in progress finish, then closes the store. */
  close(): Promise<void>;
}

export interface RunningServer extends Gateway {
  url: string;
}

/**
 * Opens a gateway that listens on no port. It collects no garbage, since a server on the same store may keep more
 * history.
 */
export async function openGateway(settings: ServerSettings, opening: Opening = {}): Promise<Gateway> {
  return (await assemble(settings, { ...opening, isGuest: true })).gateway;
}

/** Starts a listening server. Notices about the store, such as that it is new, go to `notify`, or else to the log. */
export async function startServer(settings: ServerSettings, notify?: Opening['notify']): Promise<RunningServer> {
  const { host, port, allowUnauthenticated } = settings;
  const { gateway, server, keyring, tell } = await assemble(settings, { notify });
  try {
    await keyring.refresh();
    if (!isLoopback(host) && !allowUnauthenticated && !keyring.isLocked) {
      throw new Error(
        `anyone who can reach ${host} could read and change every document; create a key with \`xylem keys create --role admin\`, or add --allow-unauthenticated if that is what you want`,
      );
    }
    const { store } = gateway.database.engine;
    const { format, isReadOnly } = await store.status();
    if (isReadOnly) tell(`Writes will be refused, because ${store.description} is read-only for this process.`);
    if (format === undefined)
      tell(`There is no store in ${store.description} yet.${isReadOnly ? '' : ' The first write will create it.'}`);
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await gateway.close();
    const isTaken = error instanceof Error && 'code' in error && error.code === 'EADDRINUSE';
    throw isTaken
      ? new Error(`port ${port} of ${host} is in use; choose another with --port`, { cause: error })
      : error;
  }
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  return { ...gateway, url };
}

async function assemble(
  settings: ServerSettings,
  options: DatabaseOptions,
): Promise<{ gateway: Gateway; server: Server; keyring: Keyring; tell: (message: string) => void }> {
  const log = createLogger(settings.logLevel);
  const tell = options.notify ?? ((message: string): void => log.info(message));
  const database = await Database.open(settings, log, { ...options, notify: tell });
  const apollo = await startApolloServers(settings, log);
  const keyring = new Keyring(new ApiKeys(database.engine));
  const authenticator = new Authenticator(keyring, settings);
  const capacity = new Capacity(settings);
  const telemetry = new Telemetry(new Metrics(database, capacity), log);
  const services = { database, settings, authenticator, capacity, telemetry };
  const app = createApp(apollo, services);
  const server = createServer(
    {
      ...messageClassesOf(app),
      // No limit on a whole request, since a large upload can take any time. `--idle-timeout-ms` catches stalled ones.
      requestTimeout: 0,
      headersTimeout: HEADERS_TIMEOUT_MS,
      keepAliveTimeout: KEEP_ALIVE_MS,
    },
    app,
  ).on('checkContinue', app);
  const sockets = new WebSockets(server, services);

  const close = async (): Promise<void> => {
    await drain(server, sockets, settings.drainMs);
    keyring.close();
    await apollo.main.stop();
    await database.close();
  };
  let closing: Promise<void> | undefined;
  const gateway: Gateway = {
    database,
    serveOwner: (connection) => {
      authenticator.ownerConnections.add(connection);
      server.emit('connection', connection);
    },
    close: () => {
      closing ??= close();
      return closing;
    },
  };
  return { gateway, server, keyring, tell };
}

async function drain(server: Server, sockets: WebSockets, drainMs: number): Promise<void> {
  const closeIdle = setInterval(() => server.closeIdleConnections(), 50);
  const giveUp = setTimeout(() => {
    server.closeAllConnections();
    sockets.terminate();
  }, drainMs);
  // Close each connection after its next reply. A client that never pauses would otherwise keep it busy until the
  // deadline.
  server.prependListener('request', (_request, response) => response.setHeader('Connection', 'close'));
  await Promise.all([new Promise((resolve) => server.close(resolve)), sockets.drain()]);
  clearInterval(closeIdle);
  clearTimeout(giveUp);
}
