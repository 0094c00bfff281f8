import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { destination, pino } from 'pino';
import { Database } from '../database/database.ts';
import { SCHEMA, startApollo } from './apollo.ts';
import { isLoopback } from './loopback.ts';
import { createApp } from './routes.ts';
import type { ServerSettings } from './settings.ts';
import { serveWebSockets } from './web-sockets.ts';

/** Docker and Kubernetes kill a process that takes 10 s or more to stop. */
const DRAIN_MS = 8000;
const STDERR = 2;

export interface RunningServer {
  url: string;
  database: Database;
  /** Lets requests under way finish, then closes the store. */
  close(): Promise<void>;
}

export async function startServer(settings: ServerSettings): Promise<RunningServer> {
  const { host, port, allowUnauthenticated, logLevel } = settings;
  if (!isLoopback(host) && !allowUnauthenticated) {
    throw new Error(
      `anyone who can reach ${host} could read and change every document; add --allow-unauthenticated if that is what you want`,
    );
  }
  const log = pino({ level: logLevel }, destination({ fd: STDERR, sync: true }));
  const database = await Database.open(settings, log);
  const apollo = await startApollo(log);
  const app = createApp(apollo, database, settings, log);
  // An upload may take as long as its size needs.
  const server = createServer({ requestTimeout: 0, headersTimeout: 60_000 }, app).on('checkContinue', app);
  const closeSockets = serveWebSockets(server, SCHEMA, database, settings, log);
  const close = async (): Promise<void> => {
    await closeSockets();
    await drain(server);
    await apollo.stop();
    await database.close();
  };
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await close();
    const isTaken = error instanceof Error && 'code' in error && error.code === 'EADDRINUSE';
    throw isTaken
      ? new Error(`port ${port} of ${host} is in use; choose another with --port`, { cause: error })
      : error;
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    database,
    close,
  };
}

async function drain(server: Server): Promise<void> {
  const closeIdle = setInterval(() => server.closeIdleConnections(), 50);
  const giveUp = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(closeIdle);
  clearTimeout(giveUp);
}
