// Reads the GraphQL fields of nodes, such as `xml` and `parent`. One task reads them for a whole batch of nodes.

import { serialize } from 'node:v8';
import { reserveText, spend } from '../../budget/task-budget.ts';
import { qualifiedName } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { oetidOf } from '../../nodes/oetid.ts';
import { ancestorElements, elementAt, siblingElement } from '../../nodes/relatives.ts';
import {
  BudgetExceeded,
  type Failure,
  replyTooLarge,
  tooManyValues,
  type Violation,
  XylemError,
} from '../../protocol/errors.ts';
import { BYTES_PER_NODE, type LookAhead } from '../../protocol/plain-fields.ts';
import type { SearchOptions } from '../../protocol/search-options.ts';
import { cautionsFor } from '../../query/hints/cautions.ts';
import { hintsFor } from '../../query/hints/hints.ts';
import { Query } from '../../query/query.ts';
import {
  isNamespaceNode,
  kindOf,
  type NodeRef,
  nameOf,
  parentOf,
  stringValueOf,
} from '../../query/trees/data-model.ts';
import { pathOf } from '../../query/trees/node-path.ts';
import { NodeSet } from '../../query/trees/node-set.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { toText } from '../../query/xpath1/values.ts';
import { checkDocument } from '../../rules/rule-set.ts';
import type { StoredRuleSets } from '../../rules/stored-rules.ts';
import { NodeTypes } from '../../schema/stored-types.ts';
import { parseSearchText, type SearchText } from '../../search/search-text.ts';
import { type SnippetPart, Snippets } from '../../search/snippets.ts';
import { bytesBlock } from '../../segment/format/blocks.ts';
import type { SchemaRevision } from '../../segment/format/schema-revisions.ts';
import { declarationMarkup, markupOf } from '../../segment/text/markup.ts';
import { type NameWriter, nameWriterUnder, withDeclared } from '../declared-namespaces.ts';
import { Describer, type NodeAddress, type NodeInfo } from '../describe.ts';
import type { SnapshotCache } from '../snapshot-cache.ts';
import { type PageRequest, pageOf, resolveCursor } from './paging.ts';
import type { PageOfNodes } from './queries.ts';

interface RelativeXPath {
  xpath: string;
  bindings: Bindings;
}

/** For each field, the type of its argument and the type of its result. */
export interface NodeFields {
  oetid: [null, string];
  path: [null, string];
  text: [null, string];
  xml: [null, string];
  attribute: [name: string, string | null];
  attributes: [null, NodeInfo[]];
  parent: [null, NodeInfo | null];
  ancestors: [null, NodeInfo[]];
  sibling: [{ next: boolean; sameName: boolean }, NodeInfo | null];
  element: [oetid: string, NodeInfo | null];
  select: [RelativeXPath & { page: PageRequest }, PageOfNodes];
  hints: [RelativeXPath & { hasMatches: boolean }, string[]];
  value: [RelativeXPath, string | null];
  type: [SchemaRevision, string | null];
  /** Only for a document node. */
  warnings: [SchemaRevision, Violation[]];
  /** Only for a document node. It takes a full check against these rule sets. */
  ruleWarnings: [SchemaRevision[], Violation[]];
  snippet: [{ text: string; options: SearchOptions }, SnippetPart[]];
}

export type FieldRequest<Field extends keyof NodeFields = keyof NodeFields> = NodeAddress & {
  field: Field;
  argument: NodeFields[Field][0];
  /** For a field that gives nodes: how many fields the query asks for on each. It counts towards the reply's limit. */
  valuesPerNode: number;
};

export type FieldResult = { value: unknown } | { failure: Failure };

export interface FieldBatch {
  /** The results of the first requests, up to about 1 MiB. */
  results: FieldResult[];
  /**
   * The other results, serialised in chunks that the main thread decodes one at a time. Receiving a large batch as
   * objects would block it for seconds.
   */
  packed: { count: number; bytes: Uint8Array }[];
  /** Roughly what the values add to the reply. */
  bytes: number;
  /** How many further values the query will ask of the nodes in these results. */
  values: number;
}

/** What is left of a reply's limits. */
export interface ReplyRoom {
  maxBytes: number;
  maxValues: number;
}

/** Roughly what an error adds to a reply beside its message: its code, its path and its place in the query. */
const BYTES_PER_FAILURE = 1000;
const BYTES_PER_CHUNK = 1 << 20;

/** All results are found and counted against `room` before their nodes are described, to refuse a huge reply early. */
export function readFields(snapshotCache: SnapshotCache, requests: FieldRequest[], room: ReplyRoom): FieldBatch {
  const readers = new Map<string, FieldReader>();
  const types = new NodeTypes(snapshotCache.schemas, snapshotCache.limits);
  let bytes = 0;
  let values = 0;
  const charge = (extraBytes: number, extraValues = 0): void => {
    bytes += extraBytes;
    values += extraValues;
    if (bytes > room.maxBytes) throw replyTooLarge();
    if (values > room.maxValues) throw tooManyValues();
  };
  const found = requests.map((request): { result: () => FieldResult; bytesSoFar: number } => {
    const reader =
      readers.get(request.commit) ??
      new FieldReader(new Describer(snapshotCache.snapshot(request.commit)), types, snapshotCache.ruleSets, charge);
    readers.set(request.commit, reader);
    try {
      const finish = reader.find(request);
      return { result: () => ({ value: finish() }), bytesSoFar: bytes };
    } catch (error) {
      if (!(error instanceof XylemError) || error.code === 'UNAVAILABLE' || error instanceof BudgetExceeded)
        throw error;
      charge(BYTES_PER_FAILURE + error.message.length);
      return { result: () => ({ failure: error.toFailure() }), bytesSoFar: bytes };
    }
  });

  const batch: FieldBatch = { results: [], packed: [], bytes, values };
  for (let from = 0, to = 0; from < found.length; from = to) {
    const limit = (found[from - 1]?.bytesSoFar ?? 0) + BYTES_PER_CHUNK;
    do to++;
    while (to < found.length && found[to].bytesSoFar <= limit);
    const results = found.slice(from, to).map(({ result }) => result());
    if (from === 0) batch.results = results;
    else batch.packed.push({ count: results.length, bytes: inSharedMemory(serialize(results)) });
  }
  return batch;
}

/** Shared memory crosses to the main thread without being copied. */
const inSharedMemory = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytesBlock(bytes));

/** Fills in `fields` on a page of nodes for as long as they fit in `maxBytes`, which saves a `readFields` task. */
export function readAhead(snapshotCache: SnapshotCache, nodes: NodeInfo[], { fields, maxBytes }: LookAhead): void {
  if (fields.length === 0 || nodes.length === 0) return;
  const types = new NodeTypes(snapshotCache.schemas, snapshotCache.limits);
  const readers = new Map<string, FieldReader>();
  let room = maxBytes;
  for (const info of nodes) {
    const { commit } = info.document;
    const reader =
      readers.get(commit) ??
      new FieldReader(new Describer(snapshotCache.snapshot(commit)), types, snapshotCache.ruleSets, () => {});
    readers.set(commit, reader);
    const ref = reader.describer.resolve({ segment: info.document.segment, node: info.node });
    const { nodes: table } = ref.segment;
    if (isNamespaceNode(ref.node) || table.to(ref.node) - table.from(ref.node) > room) continue;
    info.fields = {};
    for (const field of fields) {
      if (field === 'oetid' && info.kind !== 'ELEMENT') continue;
      const value = reader.fields[field](ref, null);
      room -= value.length;
      if (room < 0) return;
      info.fields[field] = value;
    }
  }
}

type Readers = {
  [Field in Exclude<keyof NodeFields, 'select'>]: (
    ref: NodeRef,
    argument: NodeFields[Field][0],
  ) => NodeFields[Field][1];
};

class FieldReader {
  readonly describer: Describer;
  private readonly types: NodeTypes;
  private readonly ruleSets: StoredRuleSets;
  private readonly charge: (bytes: number, values?: number) => void;
  private readonly queries = new Map<string, Query>();
  private readonly searches = new Map<string, SearchText>();
  private readonly nameWriters = new Map<string, NameWriter>();

  constructor(
    describer: Describer,
    types: NodeTypes,
    ruleSets: StoredRuleSets,
    charge: (bytes: number, values?: number) => void,
  ) {
    this.types = types;
    this.ruleSets = ruleSets;
    this.describer = describer;
    this.charge = charge;
  }

  /** Finds a field's value and counts it against the reply's limits. The function that it returns builds the result. */
  find(request: FieldRequest): () => unknown {
    // The address is checked, because that of a `select` may come from a client's cursor.
    const ref = resolveCursor(this.describer.snapshot, request);
    const { field, argument, valuesPerNode } = request;
    spend(1);
    if (field === 'select') return this.select(ref, argument as NodeFields['select'][0], valuesPerNode);
    const value = this.fields[field](ref, argument as never);
    if (typeof value === 'string') this.charge(value.length);
    return () => value;
  }

  private select(
    ref: NodeRef,
    { page, ...relative }: NodeFields['select'][0],
    valuesPerNode: number,
  ): () => PageOfNodes {
    const query = this.query(ref, relative);
    query.plan.clear();
    const found = pageOf(this.describer.snapshot, query.select(ref), page, (item) => item);
    const plan = query.plan.steps();
    this.charge((found.items.length + 1) * BYTES_PER_NODE, found.items.length * valuesPerNode);
    return () => {
      spend(found.items.length);
      return { ...found, items: found.items.map((item) => this.describer.node(item)), plan };
    };
  }

  readonly fields: Readers = {
    oetid: ({ segment, node }) => oetidOf(segment.nodes, node),
    path: (ref) => this.path(ref),
    text: ({ segment, node }) => stringValueOf(segment, node),
    xml: ({ segment, node }) => {
      if (isNamespaceNode(node))
        return declarationMarkup(nameOf(segment, node).localName, stringValueOf(segment, node));
      // Checks that the markup fits before building it, since it may be too long for a string. `find` counts the
      // result.
      const span = segment.nodes.to(node) - segment.nodes.from(node);
      this.charge(span);
      this.charge(-span);
      reserveText(span);
      return markupOf(segment, node);
    },
    attribute: (ref, name) => {
      const found = attributesOf(ref).find((node) => qualifiedName(nameOf(ref.segment, node)) === name);
      return found === undefined ? null : stringValueOf(ref.segment, found);
    },
    attributes: (ref) => attributesOf(ref).map((node) => this.describe({ ...ref, node })),
    parent: (ref) => {
      const parent = parentOf(ref.segment, ref.node);
      return parent >= 0 && ref.segment.nodes.kind(parent) === Kind.Element
        ? this.describe({ ...ref, node: parent })
        : null;
    },
    ancestors: ({ segment, node }) =>
      ancestorElements(segment.nodes, parentOf(segment, node)).map((ancestor) =>
        this.describe({ segment, node: ancestor }),
      ),
    sibling: ({ segment, node }, { next, sameName }) => {
      const sibling = isNamespaceNode(node) ? -1 : siblingElement(segment.nodes, segment.names, node, next, sameName);
      return sibling < 0 ? null : this.describe({ segment, node: sibling });
    },
    element: ({ segment, node }, oetid) => {
      const element = elementAt(segment.nodes, node, oetid);
      return element < 0 ? null : this.describe({ segment, node: element });
    },
    hints: (ref, { hasMatches, ...relative }) => {
      const { xpath } = relative;
      const bindings = withDeclared(this.describer.snapshot.state, relative.bindings);
      const { documents } = this.query(ref, relative);
      return hasMatches ? cautionsFor(xpath, bindings, documents) : hintsFor(xpath, bindings, documents, [ref]);
    },
    type: ({ segment, node }, schema) => (isNamespaceNode(node) ? null : this.types.nameOf(segment, node, schema)),
    warnings: ({ segment, node }, schema) => this.types.warningsOf(segment, node, schema),
    ruleWarnings: ({ segment, node }, rules) => {
      const { warnings } = checkDocument(this.ruleSets.open(rules), segment, node);
      for (const { message } of warnings) this.charge(message.length);
      return warnings;
    },
    snippet: ({ segment, node }, searched) => {
      const key = JSON.stringify(searched);
      const wanted = this.searches.get(key) ?? parseSearchText(searched.text, searched.options);
      this.searches.set(key, wanted);
      const parts = new Snippets(segment, wanted).of(node);
      for (const part of parts) this.charge(part.text.length);
      return parts;
    },
    value: (ref, relative) => {
      const value = this.query(ref, relative).atom(ref);
      return value === null ? null : toText(value);
    },
  };

  private describe(ref: NodeRef): NodeInfo {
    this.charge(BYTES_PER_NODE);
    return this.describer.node(ref);
  }

  private ownDocument(ref: NodeRef): NodeSet {
    return NodeSet.of([{ segment: ref.segment, node: this.describer.document(ref).node }]);
  }

  /** Unbound prefixes are looked up in the whole collection. If that is ambiguous, the node's own document decides. */
  private query(ref: NodeRef, { xpath, bindings: given }: RelativeXPath): Query {
    const { snapshot } = this.describer;
    const key = JSON.stringify([xpath, given]);
    const known = this.queries.get(key);
    if (known) return known;
    const bindings = withDeclared(snapshot.state, given);
    try {
      const query = new Query(xpath, bindings, snapshot.documents());
      this.queries.set(key, query);
      return query;
    } catch (error) {
      if (!(error instanceof XylemError) || error.code !== 'INVALID_XPATH') throw error;
      return new Query(xpath, bindings, this.ownDocument(ref));
    }
  }

  private path(ref: NodeRef): string {
    const { uri } = this.describer.document(ref);
    const write = this.nameWriters.get(uri) ?? nameWriterUnder(this.describer.snapshot.state, this.ownDocument(ref));
    this.nameWriters.set(uri, write);
    // A path is written from its end, and only its last step can name an attribute.
    let steps = 0;
    const isAttribute = kindOf(ref.segment, ref.node) === Kind.Attribute;
    return pathOf(ref, (name) => write(name, steps++ === 0 && isAttribute));
  }
}

function attributesOf({ segment, node }: NodeRef): number[] {
  if (kindOf(segment, node) !== Kind.Element) return [];
  const inTag = Array.from({ length: segment.nodes.firstChild(node) - node - 1 }, (_, index) => node + 1 + index);
  return inTag.filter((candidate) => segment.nodes.kind(candidate) === Kind.Attribute);
}
