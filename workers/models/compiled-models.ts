import { LRUCache } from 'lru-cache';
import type { BlockSource } from '../segment/format/blocks.ts';
import { LibraryModules } from '../xquery/library-modules.ts';
import { CompiledModel } from './compiled-model.ts';
import type { ModelSource } from './format/selections.ts';

const MAX_MODELS = 200;
/** A compiled model takes up to a hundred bytes for each byte of its source. */
const MAX_SOURCE_BYTES = 4 << 20;

export const textOf = ({ bytes }: ModelSource): string => Buffer.from(bytes).toString();

/** The models that a worker has used lately. */
export class CompiledModels {
  private readonly blocks: BlockSource;
  private readonly known = new LRUCache<string, CompiledModel>({ max: MAX_MODELS, maxSize: MAX_SOURCE_BYTES });

  constructor(blocks: BlockSource) {
    this.blocks = blocks;
  }

  /** `modules` is a commit of the list of library modules. */
  get(source: ModelSource, modules: string | null): CompiledModel {
    const key = `${source.hash} ${modules}`;
    const known = this.known.get(key);
    if (known) return known;
    const library = new LibraryModules(this.blocks, modules);
    const compiled = new CompiledModel(textOf(source), (namespace) => library.sourcesFor(namespace));
    this.known.set(key, compiled, { size: source.bytes.byteLength });
    return compiled;
  }
}
