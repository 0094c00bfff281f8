import { type ModuleEntry, type ModuleList, moduleAddress } from '../collection/format/modules.ts';
import { stateAddress } from '../collection/format/state.ts';
import { checkLibraryModule } from '../query/resolve/program.ts';
import { withQueryErrors } from '../query/xquery.ts';
import { type BlockSource, readJson } from '../segment/format/blocks.ts';

/** The library modules as one commit of their list has them. With no commit there are none. */
export class LibraryModules {
  private readonly blocks: BlockSource;
  private readonly commit: string | null;
  private list: ModuleEntry[] | undefined;

  constructor(blocks: BlockSource, commit: string | null) {
    this.blocks = blocks;
    this.commit = commit;
  }

  get entries(): ModuleEntry[] {
    this.list ??= this.commit === null ? [] : readJson<ModuleList>(this.blocks.get(stateAddress(this.commit))).modules;
    return this.list;
  }

  sourceOf(entry: ModuleEntry): string {
    return Buffer.from(this.blocks.get(moduleAddress(entry))).toString();
  }

  /** The source of the module with this namespace, if there is one. */
  sourcesFor(namespace: string): string[] {
    return this.entries.filter((entry) => entry.namespace === namespace).map((entry) => this.sourceOf(entry));
  }

  /** Gives the namespace of a module that is about to be stored, or throws its first static error. */
  check(source: string): string {
    return withQueryErrors(() => checkLibraryModule(source, (namespace) => this.sourcesFor(namespace)).namespace);
  }
}
