import { LRUCache } from 'lru-cache';
import { type PreparedQuery, prepareQuery } from '../query/xquery.ts';
import type { BlockSource } from '../segment/format/blocks.ts';
import { LibraryModules } from './library-modules.ts';
import type { XQueryRun } from './request.ts';

const MAX_QUERIES = 500;
/** A plan's size follows that of its query and modules, at up to a hundred bytes for each character. */
const MAX_CHARACTERS = 1 << 20;

/** A worker's plans for the queries that it has seen lately. A plan is bound to no data. Results are never kept. */
export class PreparedQueries {
  private readonly blocks: BlockSource;
  private readonly known = new LRUCache<string, PreparedQuery>({ max: MAX_QUERIES, maxSize: MAX_CHARACTERS });

  constructor(blocks: BlockSource) {
    this.blocks = blocks;
  }

  get({ query, namespaces, variables, modules }: XQueryRun): PreparedQuery {
    const variableNames = variables.map(([name]) => name);
    const key = JSON.stringify([namespaces, variableNames, modules]) + query;
    const known = this.known.get(key);
    if (known) return known;
    const library = new LibraryModules(this.blocks, modules);
    let size = key.length;
    const modulesFor = (namespace: string): string[] => {
      const sources = library.sourcesFor(namespace);
      for (const source of sources) size += source.length;
      return sources;
    };
    const prepared = prepareQuery(query, { namespaces, variableNames, modulesFor });
    this.known.set(key, prepared, { size });
    return prepared;
  }
}
