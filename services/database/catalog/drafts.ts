// The latest draft of each collection's model. A request for an unchanged collection costs nothing. After a commit a
// worker looks only at what is new, and drafts again only if that shows something that no document showed before.

import { LRUCache } from 'lru-cache';
import type { CollectionState, SegmentEntry } from '../../../workers/collection/format/state.ts';
import type { Draft } from '../../../workers/models/draft/draft.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import { Reader } from '../read/reader.ts';
import type { Engine } from '../runtime/engine.ts';

const MAX_CHARACTERS = 16 << 20;
/** Each edit of a document has it surveyed again, which from this size on is too slow for a request to wait for. */
const LARGE_DOCUMENT_BYTES = 1 << 20;

interface Drafted extends Draft {
  state: CollectionState;
  revision: string | undefined;
}

export class Drafts {
  private readonly engine: Engine;
  private readonly latest = new LRUCache<string, Drafted>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ source }) => source.length,
  });
  /** By commit and revision of the schema. */
  private readonly running = new Map<string, Promise<Drafted>>();
  private readonly catchingUp = new Set<string>();

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** The draft for exactly this snapshot. */
  async exactSourceOf(reader: Reader, state: CollectionState): Promise<string> {
    return (await this.draft(reader, state, await reader.schema(state.schema))).source;
  }

  /** The draft to serve a request with. A name that an edit has just brought into a large document may be missing. */
  async sourceOf(reader: Reader, state: CollectionState): Promise<string> {
    const { collection, commit } = state;
    const schema = await reader.schema(state.schema);
    const known = this.latest.get(collection);
    const mayLag = known?.revision === schema?.revision && known?.state.commit !== commit;
    if (!known || !mayLag || !canCatchUp(known.state, state)) return (await this.draft(reader, state, schema)).source;
    if (!this.catchingUp.has(collection)) {
      this.catchingUp.add(collection);
      this.draft(new Reader(this.engine), state, schema)
        // The next request then drafts for itself, and is told what is wrong.
        .catch(() => this.latest.delete(collection))
        .finally(() => this.catchingUp.delete(collection));
    }
    return known.source;
  }

  private async draft(reader: Reader, state: CollectionState, schema: SchemaRevision | null): Promise<Drafted> {
    const { collection, commit } = state;
    const revision = schema?.revision;
    const known = this.latest.get(collection);
    if (known?.state.commit === commit && known.revision === revision) return known;
    const key = `${commit} ${revision}`;
    // Another request's task can fail for reasons of its own, such as its client having left.
    const shared = await this.running.get(key)?.catch(() => undefined);
    if (shared) return shared;
    const drafting = reader.run('draftModel', { commit, schema, known: known?.fingerprint }).then((draft) => {
      const drafted = { ...(draft ?? (known as Drafted)), state, revision };
      if (state.sequence >= (this.latest.get(collection)?.state.sequence ?? 0)) this.latest.set(collection, drafted);
      return drafted;
    });
    this.running.set(key, drafting);
    return drafting.finally(() => this.running.delete(key));
  }
}

/** Whether `state` differs from `before` only by merges, which change no document, or by edits of large documents. */
function canCatchUp(before: CollectionState, state: CollectionState): boolean {
  const lastLog = state.logs.at(-1);
  if (lastLog && lastLog.owner === before.logs.at(-1)?.owner && state.historyFrom === before.historyFrom) return true;
  const known = new Set(before.segments.flatMap(({ id, edited }) => [id, edited?.base]));
  const added = state.segments.filter(({ id }) => !known.has(id));
  const isLargeEdit = ({ edited, textBytes }: SegmentEntry): boolean =>
    edited !== undefined && known.has(edited.base) && textBytes >= LARGE_DOCUMENT_BYTES;
  return added.length > 0 && added.every(isLargeEdit);
}
