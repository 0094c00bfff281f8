// What the package exports. Everything else in it is private.

import { startServer as start } from './gateway/server.ts';
import { resolveSettings, SETTINGS, type ServerSettings } from './gateway/settings.ts';

export {
  openRules,
  type RuleFile,
  type Rules,
  type RuleValidation,
  type RuleViolation,
} from './validator/open-rules.ts';

/** The flags of `xylem serve` in camel case, such as `port`, `data`, `mongodb` and `maxDocumentBytes`. */
export type XylemOptions = Partial<ServerSettings>;

export interface XylemServer {
  /** Such as `http://127.0.0.1:4000`. The console is there, and the API at `/graphql`. */
  readonly url: string;
  /** Lets requests under way finish, then frees the port, the threads and the store. */
  close(): Promise<void>;
}

/** Starts a server in this process. It reads no settings from the environment, and handles no signals. */
export async function startServer(options: XylemOptions = {}): Promise<XylemServer> {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(SETTINGS, name));
  if (unknown !== undefined)
    throw new TypeError(`there is no option ${unknown}; there are: ${Object.keys(SETTINGS).join(', ')}`);
  const server = await start(resolveSettings(options));
  let closed: Promise<void> | undefined;
  return { url: server.url, close: () => (closed ??= server.close()) };
}
