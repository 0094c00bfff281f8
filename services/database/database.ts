import { type Opening, openStore, type StoreLocation } from '../storage/open.ts';
import type { BlockMetadata, Store } from '../storage/store.ts';
import { Drafts } from './catalog/drafts.ts';
import { Models } from './catalog/models.ts';
import { Modules } from './catalog/modules.ts';
import { SchemaRegistry } from './catalog/schema-registry.ts';
import { SchemaWriter } from './catalog/schema-writer.ts';
import { Feed } from './history/feed.ts';
import { Maintenance } from './maintenance/maintenance.ts';
import { Reader } from './read/reader.ts';
import { StoredSizes } from './read/stored-sizes.ts';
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
  readonly modules: Modules;
  readonly models: Models;
  readonly drafts: Drafts;
  readonly xquery: XQueryRunner;
  readonly storedSizes: StoredSizes;

  private constructor(engine: Engine, store: Store & BlockMetadata, isGuest: boolean) {
    this.feed = new Feed(engine);
    const committer = new Committer(engine, this.feed);
    const registry = new SchemaRegistry(engine);
    this.engine = engine;
    this.maintenance = new Maintenance(engine, committer, isGuest);
    this.writer = new Writer(engine, committer, this.maintenance, registry);
    this.schemas = new SchemaWriter(engine, registry, this.maintenance);
    this.modules = new Modules(engine);
    this.models = new Models(engine);
    this.drafts = new Drafts(engine);
    this.xquery = new XQueryRunner(engine);
    this.storedSizes = new StoredSizes(store);
  }

  static async open(
    settings: Settings & StoreLocation,
    log: Logger,
    { isGuest = false, ...opening }: DatabaseOptions = {},
  ): Promise<Database> {
    const store = await openStore(settings, opening);
    return new Database(await Engine.start(store, settings, log, Date.now, { isGuest }), store, isGuest);
  }

  /** Opens a database on a given store and clock, so that tests can simulate faults and the passing of time. */
  static async on(
    store: Store & BlockMetadata,
    settings: Settings,
    log: Logger,
    now: () => number = Date.now,
  ): Promise<Database> {
    return new Database(await Engine.start(store, settings, log, now), store, false);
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
