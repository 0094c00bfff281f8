// The task that works out the ordinary write for a typed mutation. It stores nothing, and validates nothing: the write
// is checked as any other is. If it is refused, the same steps are taken again to find the input field at fault.

import { type Located, locateVersion } from '../../collection/snapshot.ts';
import type { SnapshotCache } from '../../collection/snapshot-cache.ts';
import { editedOf } from '../../collection/write/draft-segments.ts';
import { FragmentParser } from '../../edit/fragments.ts';
import { Kind } from '../../nodes/node-table.ts';
import { type Violation, XylemError } from '../../protocol/errors.ts';
import type { Schema } from '../../schema/schema.ts';
import { componentsFor } from '../../schema/stored-checks.ts';
import { prologOf } from '../../schema/stored-types.ts';
import type { SchemaRevision } from '../../segment/format/schema-revisions.ts';
import type { RunOutcome } from '../../xquery/request.ts';
import { CollectionsNeeded, StoredDocuments } from '../../xquery/stored-documents.ts';
import type { CompiledModel } from '../compiled-model.ts';
import type { NodeIdentity } from '../format/object-ids.ts';
import { type InputViolation, type ModelWrite, unwritable, type WritePlan } from '../format/writes.ts';
import { findObject } from '../read/identities.ts';
import type { ModelRun } from '../read/read-selections.ts';
import { Reading } from '../read/reading.ts';
import { blame } from './blame.ts';
import { destinationOf, makeObject } from './creation.ts';
import { testBehind } from './failed-rules.ts';
import { InputWriter } from './input-writer.ts';
import { markupOfNew, TWO_SPACES } from './layout.ts';
import { NodeEdits } from './node-edits.ts';
import { NodeMaker } from './node-maker.ts';
import { arrangeChildren } from './placement.ts';
import { Vocabulary } from './vocabulary.ts';
import { WorkingCopy, type WorkingElement } from './working-copy.ts';

export interface WriteRun extends Pick<ModelRun, 'source' | 'catalogue' | 'modules' | 'now'> {
  write: ModelWrite;
  /** All the stored schemas. */
  schemas: SchemaRevision[];
}

const ARGUMENTS = { create: 'input', update: 'set', add: 'input', delete: 'id' };

export function planWrite(model: CompiledModel, run: WriteRun, cache: SnapshotCache): RunOutcome<WritePlan> {
  try {
    const mutation = new Mutation(model, run, cache);
    return { result: mutation.plan(), consulted: mutation.reading.store.consulted };
  } catch (error) {
    if (error instanceof CollectionsNeeded) return { needs: error.names };
    throw error;
  }
}

/** `run` must be one that `planWrite` has finished. */
export function blameInput(
  model: CompiledModel,
  run: WriteRun & { violations: Violation[] },
  cache: SnapshotCache,
): InputViolation[] {
  const { site, reading } = new Mutation(model, run, cache);
  const bound = reading.store.snapshot(run.write.collection)?.state.rules ?? [];
  const ruleSets = cache.ruleSets.open(run.schemas.filter(({ name }) => bound.includes(name)));
  return run.violations.map((violation) =>
    blame(model.model, site.copy, violation, ARGUMENTS[run.write.action], testBehind(ruleSets, violation)),
  );
}

/** A document that is being written to. */
interface Site {
  uri: string;
  document: Located | undefined;
  copy: WorkingCopy;
  maker: NodeMaker;
  writer: InputWriter;
}

/** A mutation, made on a working copy. */
class Mutation {
  readonly reading: Reading;
  readonly site: Site;
  private readonly model: CompiledModel;
  private readonly run: WriteRun;
  private readonly cache: SnapshotCache;
  private readonly object: WorkingElement;

  constructor(model: CompiledModel, run: WriteRun, cache: SnapshotCache) {
    const { write } = run;
    const type = model.type(write.type);
    const store = new StoredDocuments(cache, run.catalogue, 'default');
    this.model = model;
    this.run = run;
    this.cache = cache;
    this.reading = new Reading(model, store, run.now, cache.limits);
    if (write.action === 'create') {
      const destination = destinationOf(
        this.reading.tables,
        type,
        write.collection,
        store.snapshot(write.collection),
        write,
      );
      this.site = this.open(destination.uri);
      this.object = makeObject(this.site.maker, this.site.copy, destination);
      this.site.writer.writeObject(type, this.object, write.input, 'input');
    } else {
      const node = this.find(write.id);
      this.site = this.open(write.id.uri);
      this.object = this.site.copy.elementAt(node);
      if (write.action === 'update') this.site.writer.writeObject(type, this.object, write.set, 'set', true);
      else if (write.action === 'add')
        this.site.writer.addItems(type.field(write.field), this.object, write.items, 'input');
      else this.object.remove('id');
    }
    for (const element of this.site.copy.changed)
      if (element.hasNewChildren) arrangeChildren(this.site.maker.vocabulary, element);
  }

  plan(): WritePlan {
    const { object, site, run } = this;
    const { uri, document, copy, maker } = site;
    const created = object.node === undefined ? positionsOf(object) : undefined;
    if (!document) {
      const root = markupOfNew(copy.top.children[0], { lead: '\n', unit: TWO_SPACES }, maker.vocabulary, '1.0');
      return { action: 'put', uri, created, xml: `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n` };
    }
    const record = document.live.document(document.ordinal);
    const on = { ifKey: record.key, ifVersion: record.version };
    if (object.isRemoved && !object.parent?.parent) {
      if (this.model.type(run.write.type).declared.origins.length > 0) return { action: 'delete', uri, on };
      throw unwritable(
        'id',
        `this ${run.write.type} is the root element of ${uri}; delete the object that it belongs to`,
      );
    }
    const { edits, namespaces } = new NodeEdits(copy, record, maker.vocabulary);
    return { action: 'edit', uri, created, on, edits, namespaces: [...namespaces] };
  }

  private find(id: NodeIdentity): number {
    const { type } = this.run.write;
    const found = findObject(this.reading, this.model.type(type), { ...id, type });
    if (!found) throw new XylemError('NOT_FOUND', `the ${type} with this id no longer exists`, { uri: id.uri });
    const kind = found.segment.nodes.kind(found.node);
    if (kind === Kind.Element || kind === Kind.Document) return found.node;
    throw unwritable('id', `this ${type} is not an element, so it cannot be changed`);
  }

  private open(uri: string): Site {
    const { cache, run } = this;
    const snapshot = this.reading.store.snapshot(run.write.collection);
    const segments = snapshot?.segments ?? [];
    const document = locateVersion(segments, uri, { ifVersion: run.write.ifVersion });
    const segment = document?.live.segment;
    const record = document?.live.document(document.ordinal);
    const name = record?.schema ?? snapshot?.state.schema;
    const stored = cache.schemas.openIfAny(run.schemas.find((schema) => schema.name === name));
    const components = (): Schema | undefined =>
      document && record?.customisesDtd
        ? componentsFor(prologOf(document.live.segment, document.ordinal, stored, cache.limits), stored)
        : stored?.components;
    const precedents = [...new Set([segment ?? [], segments.map((live) => live.segment)].flat())];
    const maker = new NodeMaker(new Vocabulary(components, precedents), this.model.model.namespaces);
    const parser = (): FragmentParser =>
      new FragmentParser(document && cache.versions.open(editedOf(document)), stored, cache.limits);
    return {
      uri,
      document,
      copy: new WorkingCopy(
        document && {
          segment: document.live.segment,
          node: document.live.segment.documentNodes.starts[document.ordinal],
        },
      ),
      maker,
      writer: new InputWriter(maker, record?.xmlVersion ?? '1.0', parser),
    };
  }
}

/** A creation makes one line of new elements, so the stored ones on it stay where they are. */
function positionsOf(element: WorkingElement): number[] {
  return element.lineage
    .slice(0, -1)
    .reverse()
    .map((one) =>
      one.node === undefined
        ? (one.parent as WorkingElement).children.lastIndexOf(one) + 1
        : one.copy.segment.nodes.sord(one.node),
    );
}
