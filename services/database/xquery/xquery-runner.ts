// Chooses the snapshots that an XQuery reads. Which collections it needs shows only as it runs, since it may compute
// their names. So a worker that meets a new name ends its task, and the query is run again once the name has been
// looked up here, through the request's reader. A worker can never open a collection by its name.

import { LRUCache } from 'lru-cache';
import type { Catalogue, RunOutcome, XQueryRequest, XQueryRun } from '../../../workers/xquery/request.ts';
import { isCollectionName } from '../names.ts';
import type { Reader } from '../read/reader.ts';
import type { Engine } from '../runtime/engine.ts';

/** A query that still meets new names after so many runs is given every collection that it may read. */
const MAX_RUNS_BY_NAME = 4;
/** For a query that read more collections than this, listing them all is quicker than reading each head. */
const MAX_REMEMBERED_NAMES = 16;
const MAX_REMEMBERED_CHARACTERS = 4 << 20;
export const ALL = Symbol('all collections');

/** All that a result depends on, beside the request itself. Running a query again on this gives the same result. */
export interface Basis {
  now: number;
  /** The commit of the list of modules. */
  modules: string | null;
  commits: [collection: string, commit: string | null][];
}

export class XQueryRunner {
  private readonly engine: Engine;
  /** What each query read last time, beyond its request's own collection, so that next time one run is enough. */
  private readonly lastRead = new LRUCache<string, string[] | typeof ALL>({
    max: 10_000,
    maxSize: MAX_REMEMBERED_CHARACTERS,
    sizeCalculation: (names, query) => 1 + query.length + (names === ALL ? 0 : names.join().length),
  });

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** Calls `attempt`, which runs a task, until that has all its collections. `pinned` comes from a client's cursor. */
  async run<Result>(
    reader: Reader,
    request: XQueryRequest,
    attempt: (run: XQueryRun) => Promise<RunOutcome<Result>>,
    pinned?: Basis,
  ): Promise<{ result: Result; basis: Basis }> {
    const catalogue: Catalogue = { commits: new Map(), isComplete: false, readable: reader.readable };
    const now = pinned?.now ?? this.engine.now();
    if (pinned) await pin(reader, catalogue, pinned);
    const expected = this.lastRead.get(request.query) ?? [];
    const [modules] = await Promise.all([
      pinned ? pinned.modules : modulesFor(reader, request),
      lookUp(reader, catalogue, expected === ALL ? ALL : [request.collection, ...expected]),
    ]);
    for (let runs = 1; ; runs++) {
      const outcome = await attempt({ ...request, catalogue, modules, now });
      if ('needs' in outcome) {
        await lookUp(reader, catalogue, runs < MAX_RUNS_BY_NAME ? outcome.needs : ALL);
        continue;
      }
      const { result, consulted } = outcome;
      this.remember(request, consulted);
      const commits = consulted
        .filter((name) => catalogue.commits.has(name))
        .map((name): Basis['commits'][0] => [name, catalogue.commits.get(name) ?? null]);
      return { result, basis: { now, modules, commits } };
    }
  }

  private remember({ query, collection }: XQueryRequest, consulted: string[]): void {
    const others = consulted.filter((name) => name !== collection);
    if (others.length === 0) this.lastRead.delete(query);
    else this.lastRead.set(query, others.length > MAX_REMEMBERED_NAMES ? ALL : others);
  }
}

/** No query can import a module without this word, so most are spared the read of another head. */
const modulesFor = (reader: Reader, { query }: XQueryRequest): Promise<string | null> | null =>
  query.includes('import') ? reader.modulesCommit() : null;

async function pin(reader: Reader, { commits }: Catalogue, pinned: Basis): Promise<void> {
  if (pinned.modules !== null) await reader.requireModulesAt(pinned.modules);
  for (const [name, commit] of pinned.commits)
    commits.set(name, commit === null ? null : (await reader.stateAt(name, commit)).commit);
}

/** Adds the request's snapshots of these collections to a catalogue, except those that its key does not cover. */
export async function lookUp(reader: Reader, catalogue: Catalogue, names: string[] | typeof ALL): Promise<void> {
  const { commits, readable } = catalogue;
  if (names === ALL) {
    for (const { collection, commit } of await reader.allStates())
      if (!commits.has(collection)) commits.set(collection, commit);
    catalogue.isComplete = true;
    return;
  }
  const wanted = names.filter((name) => !commits.has(name) && (readable?.has(name) ?? true));
  const states = await Promise.all(wanted.map((name) => (isCollectionName(name) ? reader.state(name) : undefined)));
  for (const [index, name] of wanted.entries()) commits.set(name, states[index]?.commit ?? null);
}
