import { LRUCache } from 'lru-cache';
import { type PreparedQuery, prepareQuery } from '../query/xquery.ts';
import type { LibraryModules } from './library-modules.ts';
import type { XQueryRun } from './request.ts';

const MAX_QUERIES = 500;
/** A plan's size follows that of its query and modules, at up to a hundred bytes for each character. */
const MAX_CHARACTERS = 1 << 20;

/** A worker's plans for the queries that it has seen lately. A plan is bound to no data. Results are never kept. */
export class PreparedQueries {
  private readonly modules: LibraryModules;
  private readonly known = new LRUCache<string, PreparedQuery>({ max: MAX_QUERIES, maxSize: MAX_CHARACTERS });

  constructor(modules: LibraryModules) {
    this.modules = modules;
  }

  get({ query, variables, modules }: XQueryRun, namespaces: XQueryRun['namespaces']): PreparedQuery {
    const variableNames = variables.map(([name]) => name);
    const key = JSON.stringify([namespaces, variableNames, modules]) + query;
    const known = this.known.get(key);
    if (known) return known;
    let size = key.length;
    const modulesFor = (namespace: string): string[] => {
      const sources = this.modules.sourcesOf(modules, namespace);
      for (const source of sources) size += source.length;
      return sources;
    };
    const prepared = prepareQuery(query, { namespaces, variableNames, modulesFor });
    this.known.set(key, prepared, { size });
    return prepared;
  }
}
