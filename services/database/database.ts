import { type Opening, openStore, type StoreLocation } from '../storage/open.ts';
import type { Store } from '../storage/store.ts';
import { SchemaRegistry } from './catalog/schema-registry.ts';
import { SchemaWriter } from './catalog/schema-writer.ts';
import { Feed } from './history/feed.ts';
import { Maintenance } from './maintenance/maintenance.ts';
import { Reader } from './read/reader.ts';
import { Engine } from './runtime/engine.ts';
import type { Logger, Settings } from './settings.ts';
import { Committer } from './write/committer.ts';
import { Writer } from './write/writer.ts';
import { XQueryRunner } from './xquery/xquery-runner.ts';

export interface DatabaseOptions extends Opening {
  /** A guest is a process that may run beside a server, such as a command. It collects no garbage. */
  isGuest?: boolean;
}

/** The database as the gateway sees it: readers, the writer, schemas, the change feed and background maintenance. */
export class Database {
  readonly engine: Engine;
  readonly maintenance: Maintenance;
  readonly writer: Writer;
  readonly feed: Feed;
  readonly schemas: SchemaWriter;
  readonly xquery: XQueryRunner;

  private constructor(engine: Engine, isGuest: boolean) {
    this.feed = new Feed(engine);
    const committer = new Committer(engine, this.feed);
    const registry = new SchemaRegistry(engine);
    this.engine = engine;
    this.maintenance = new Maintenance(engine, committer, isGuest);
    this.writer = new Writer(engine, committer, this.maintenance, registry);
    this.schemas = new SchemaWriter(engine, registry, this.maintenance);
    this.xquery = new XQueryRunner(engine);
  }

  static async open(
    settings: Settings & StoreLocation,
    log: Logger,
    { isGuest = false, ...opening }: DatabaseOptions = {},
  ): Promise<Database> {
    return new Database(await Engine.start(await openStore(settings, opening), settings, log, Date.now), isGuest);
  }

  /** Opens a database on a given store and clock, so that tests can simulate faults and the passing of time. */
  static async on(store: Store, settings: Settings, log: Logger, now: () => number = Date.now): Promise<Database> {
    return new Database(await Engine.start(store, settings, log, now), false);
  }

  /** A new reader. Each request needs its own. */
  reader(): Reader {
    return new Reader(this.engine);
  }

  async close(): Promise<void> {
    await this.maintenance.stop();
    await this.engine.close();
  }
}
