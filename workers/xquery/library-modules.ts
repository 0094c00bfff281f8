import { stateAddress } from '../collection/format/state.ts';
import { type BlockSource, readJson } from '../segment/format/blocks.ts';

/** An entry in the list of modules, which is stored as the state of a commit. */
export interface StoredModule {
  namespace: string;
  source: string;
}

/** Reads the stored library modules. It keeps the list that it read last. */
export class LibraryModules {
  private readonly blocks: BlockSource;
  private latest: { commit: string; sources: Map<string, string> } | undefined;

  constructor(blocks: BlockSource) {
    this.blocks = blocks;
  }

  /** The source of the module that has this namespace at a commit of the list, if there is one. */
  sourcesOf(commit: string | null, namespace: string): string[] {
    if (commit === null) return [];
    if (this.latest?.commit !== commit) {
      const { entries = [] } = readJson<{ entries?: StoredModule[] }>(this.blocks.get(stateAddress(commit)));
      this.latest = { commit, sources: new Map(entries.map((entry) => [entry.namespace, entry.source])) };
    }
    const source = this.latest.sources.get(namespace);
    return source === undefined ? [] : [source];
  }
}
