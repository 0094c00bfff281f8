import {
  type CollectionState,
  type DocumentInfo,
  type NewSegment,
  type Operation,
  type Replacement,
  type Source,
  sameNames,
  XylemError,
} from '../../workers/tasks.ts';
import { batchesOf } from './batches.ts';
import type { Committed, Committer } from './committer.ts';
import type { Engine } from './engine.ts';
import type { Maintenance } from './maintenance.ts';
import { checkCollectionName, checkElementName, checkUri } from './names.ts';
import { newOwner } from './owners.ts';

/** An upload of many documents is cut into segments of about this size, which workers parse side by side. */
const UPLOAD_SEGMENT_BYTES = 8 << 20;
const MAX_PREPARATIONS = 10;

export interface Written<Result> {
  result: Result;
  /** The collection just after the write. */
  state: CollectionState | undefined;
}

export function documentTooLarge(uri: string, limit: number): XylemError {
  return new XylemError('LIMIT_EXCEEDED', `${uri} is larger than ${limit} bytes (--max-document-bytes)`, { uri });
}

/** Prepares writes, which may take seconds and run side by side, and then hands them to the committer. */
export class Writer {
  private readonly engine: Engine;
  private readonly committer: Committer;
  private readonly maintenance: Maintenance;

  constructor(engine: Engine, committer: Committer, maintenance: Maintenance) {
    this.engine = engine;
    this.committer = committer;
    this.maintenance = maintenance;
  }

  /** All or none. The documents come back in the order of `sources`. */
  async putDocuments(collection: string, sources: Source[], ifVersion?: number): Promise<Written<DocumentInfo[]>> {
    checkCollectionName(collection);
    this.checkSources(sources);
    const { outcome, state } = await this.commit(collection, async () => ({
      type: 'put',
      segments: await this.parse(collection, sources),
      ifVersion,
    }));
    const stored = new Map(
      (outcome.type === 'applied' ? outcome.documents : []).map((document) => [document.uri, document]),
    );
    return { result: sources.flatMap(({ uri }) => stored.get(uri) ?? []), state };
  }

  async deleteDocument(collection: string, uri: string, ifVersion?: number): Promise<Written<boolean>> {
    checkUri(uri);
    return this.remove(collection, { type: 'delete', uri, ifVersion }, Boolean(ifVersion));
  }

  deleteCollection(collection: string): Promise<Written<boolean>> {
    return this.remove(collection, { type: 'drop' }, false);
  }

  /** A new `inlineElements` takes effect in one commit, together with every segment indexed again. */
  async putCollection(collection: string, inlineElements: string[] | undefined): Promise<CollectionState> {
    checkCollectionName(collection);
    inlineElements?.forEach(checkElementName);
    const wanted = inlineElements && [...new Set(inlineElements)];
    const reindexed = new Map<string, Replacement>();
    const { state } = await this.commit(collection, async () => {
      const current = await this.engine.currentState(collection);
      const replacements: Replacement[] = [];
      for (const { id } of wanted && current && !sameNames(wanted, current.inlineElements) ? current.segments : []) {
        const replacement =
          reindexed.get(id) ?? (await this.engine.rewrite(current as CollectionState, [id], wanted ?? []));
        reindexed.set(id, replacement);
        replacements.push(replacement);
      }
      return { type: 'configure', inlineElements: wanted, replacements };
    });
    return state as CollectionState;
  }

  private async remove(collection: string, operation: Operation, mustExist: boolean): Promise<Written<boolean>> {
    checkCollectionName(collection);
    if (!mustExist && !(await this.engine.currentState(collection))) return { result: false, state: undefined };
    const { outcome, state } = await this.commit(collection, async () => operation);
    return { result: outcome.type === 'applied', state };
  }

  private async commit(collection: string, prepare: () => Promise<Operation>): Promise<Committed> {
    for (let attempt = 0; attempt < MAX_PREPARATIONS; attempt++) {
      const { outcome, state } = await this.committer.submit(collection, await prepare());
      if (outcome.type === 'stale') continue;
      this.maintenance.considerMerging(collection);
      return { outcome, state: state?.exists ? state : undefined };
    }
    throw new XylemError(
      'CONFLICT',
      `the collection ${collection} kept changing while this write was prepared; nothing was stored`,
    );
  }

  private checkSources(sources: Source[]): void {
    const { maxDocumentBytes } = this.engine.settings;
    const uris = new Set<string>();
    for (const { uri, content } of sources) {
      checkUri(uri);
      if (uris.has(uri)) throw new XylemError('BAD_USER_INPUT', `the URI ${uri} is given twice`, { uri });
      uris.add(uri);
      if (content.length * 3 > maxDocumentBytes && Buffer.byteLength(content) > maxDocumentBytes)
        throw documentTooLarge(uri, maxDocumentBytes);
    }
  }

  /** Nothing reaches the store until every source has parsed. */
  private async parse(collection: string, sources: Source[]): Promise<NewSegment[]> {
    const { engine } = this;
    const head = await engine.store.readHead(collection);
    const inlineElements = (await engine.stateAt(head))?.inlineElements ?? [];
    const written = await Promise.all(
      batchesOf(sources, ({ content }) => content.length, UPLOAD_SEGMENT_BYTES).map((batch) =>
        engine.pool.run('parse', {
          id: newOwner(engine.now()),
          sources: batch,
          inlineElements,
          namesDocument: sources.length > 1,
        }),
      ),
    );
    if (!head) await engine.headForWriting(collection);
    const segments: NewSegment[] = [];
    for (const segment of written) segments.push(await engine.storeSegment(collection, segment));
    return segments;
  }
}
