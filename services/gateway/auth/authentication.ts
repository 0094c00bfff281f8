// Identifies who sent a request. All access to data, over HTTP or a WebSocket, is checked here.

import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { untilCommitted } from '../../database/write/write-outcome.ts';
import { originsOf, type ServerSettings } from '../settings.ts';
import { Access } from './access.ts';
import type { Keyring } from './keyring.ts';
import { isLoopback } from './loopback.ts';

const BEARER = /^Bearer +(\S+) *$/i;
const MONITOR_WAIT_MS = 500;

export class Authenticator {
  readonly keyring: Keyring;
  /** Connections made inside this process by whoever opened the store. They have full access. */
  readonly ownerConnections = new WeakSet<Duplex>();
  private readonly settings: ServerSettings;
  private readonly origins: string[];
  private readonly mayBeOpen: boolean;

  constructor(keyring: Keyring, settings: ServerSettings) {
    this.keyring = keyring;
    this.settings = settings;
    this.origins = originsOf(settings.corsOrigins);
    this.mayBeOpen = settings.allowUnauthenticated || isLoopback(settings.host);
  }

  /** Whether requests need an API key, according to the cached list of keys. */
  get needsKey(): boolean {
    return this.keyring.isLocked || !this.mayBeOpen;
  }

  identify(request: IncomingMessage, authorization = request.headers.authorization): Promise<Access> {
    const refresh = (): Promise<void> => this.keyring.refresh();
    // If the store fails here, tell a client that may have meant to write that nothing was stored.
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    return this.admit(request, authorization, isRead ? refresh : () => untilCommitted(refresh));
  }

  /** Like `identify`, but falls back on the cached keys, because metrics matter most while the store is unreachable. */
  identifyMonitor(request: IncomingMessage): Promise<Access> {
    const refresh = (): Promise<void> =>
      Promise.race([this.keyring.refresh().catch(() => {}), sleep(MONITOR_WAIT_MS, undefined, { ref: false })]);
    return this.admit(request, request.headers.authorization, refresh);
  }

  private async admit(
    request: IncomingMessage,
    authorization: string | undefined,
    refresh: () => Promise<void>,
  ): Promise<Access> {
    if (this.ownerConnections.has(request.socket)) return Access.FULL;
    if (!this.keyring.isFresh) await refresh();
    this.checkSender(request);
    const known = this.accessOf(authorization);
    if (known) return known;
    if (!BEARER.test(authorization ?? ''))
      throw new XylemError('UNAUTHENTICATED', 'this server needs an API key, sent as `Authorization: Bearer KEY`');
    // The key may have been created after the cache was last refreshed.
    await refresh();
    const access = this.accessOf(authorization);
    if (access) return access;
    throw new XylemError('UNAUTHENTICATED', 'the API key is unknown or has been revoked');
  }

  /** The access that an Authorization header gives according to the cached keys, or undefined if it gives none. */
  accessOf(authorization: string | undefined): Access | undefined {
    if (!this.needsKey) return Access.FULL;
    const secret = BEARER.exec(authorization ?? '')?.[1];
    return secret === undefined ? undefined : this.keyring.find(secret);
  }

  /**
   * Refuses cross-site requests to a server that needs no key. Otherwise any page in the user's browser could use it.
   */
  checkSender(request: IncomingMessage): void {
    if (this.needsKey) return;
    this.checkHost(request);
    const { origin, host, 'sec-fetch-site': site = 'none', 'sec-fetch-mode': mode } = request.headers;
    // Browsers send no Origin when a page loads an image or a script, so Sec-Fetch-Site is checked too.
    const isAllowed =
      site === 'same-origin' ||
      (origin === undefined
        ? site === 'none' || mode === 'navigate'
        : origin.replace(/^https?:\/\//, '') === host?.toLowerCase() ||
          this.origins.some((allowed) => allowed === '*' || allowed === origin));
    if (!isAllowed)
      throw new XylemError(
        'FORBIDDEN',
        `pages from ${origin ?? 'other sites'} may not use this server (--cors-origins)`,
      );
  }

  /**
   * `checkSender` lets any site link to this server, since the site cannot read the reply. But a link to the XQuery
   * route says what the page is to hold, such as a link back to that site with stored data in its address.
   */
  refuseLinkFromOtherSite({ headers: { origin, 'sec-fetch-site': site = 'none' } }: IncomingMessage): void {
    if (this.needsKey || origin !== undefined || site === 'none' || site === 'same-origin') return;
    throw new XylemError('FORBIDDEN', 'a link or a frame may not run a query on this server; type the address instead');
  }

  /** Guards against DNS rebinding: a web page can reach a loopback server by pointing its own host name at it. */
  checkHost({ headers: { host = '' } }: IncomingMessage): void {
    if (this.needsKey || this.settings.allowUnauthenticated || isLoopback(host.replace(/:\d*$/, ''))) return;
    throw new XylemError(
      'FORBIDDEN',
      'this server answers only to localhost; to serve other names, create a key with `xylem keys create`, or start it with --allow-unauthenticated',
    );
  }
}
