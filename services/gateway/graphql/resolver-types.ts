// The objects that resolvers pass to each other. The GraphQL type X is resolved from XModel.

import type { GraphQLSchema } from 'graphql';
import type { DocumentInfo, NodeInfo } from '../../../workers/collection/describe.ts';
import type { ModuleEntry } from '../../../workers/collection/format/modules.ts';
import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { PageOfNodes } from '../../../workers/collection/read/queries.ts';
import type { Violation } from '../../../workers/protocol/errors.ts';
import type { SearchOptions } from '../../../workers/protocol/search-options.ts';
import type { Bindings } from '../../../workers/query/xpath1/static-context.ts';
import type { AttributeInfo, ElementInfo, TypeInfo } from '../../../workers/schema/browse.ts';
import type { Facet } from '../../../workers/search/facets.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import type { Answer, ItemInfo } from '../../../workers/xquery/answer.ts';
import type { StoredView } from '../../database/catalog/views.ts';
import type { Database } from '../../database/database.ts';
import type { Reader } from '../../database/read/reader.ts';
import type { Access } from '../auth/access.ts';
import type { Trace } from '../observability/telemetry.ts';
import type { ServerSettings } from '../settings.ts';
import type { PageArguments, PageInfo } from './pagination/paging.ts';

export interface Context {
  database: Database;
  reader: Reader;
  settings: ServerSettings;
  access: Access;
  /** How many values were added to the reply since the request last yielded the main thread. */
  valuesThisTurn: number;
  /** The last turn on the main thread that the request has queued for. */
  lastTurn?: Promise<void>;
  trace: Trace;
}

export type CollectionModel = CollectionState;

export interface DocumentModel extends DocumentInfo {
  collection: string;
  /** Set if it was requested by version number. Its id, and its nodes' ids, then refer to that version. */
  isFixedVersion?: boolean;
}

/** What a node inherits from the query that found it. */
export interface NodeOrigin extends Pick<DocumentModel, 'collection' | 'isFixedVersion'> {
  bindings: Bindings;
}

export interface XmlNodeModel extends NodeInfo, NodeOrigin {}

export interface NodeConnectionModel extends PageOfNodes {
  items: XmlNodeModel[];
  cursorOf: (node: XmlNodeModel) => string;
  findHints: () => Promise<string[]>;
}

export interface XPathValueModel {
  string: () => string | Promise<string>;
  number?: number;
  boolean?: boolean;
  nodes?: (page: PageArguments) => Promise<NodeConnectionModel>;
  hints: () => Promise<string[]>;
}

export interface XQueryResultModel {
  answer: Answer;
  /** By the key of each `items` field in the reply. */
  pages: Map<string, ItemConnectionModel>;
}

export interface ItemConnectionModel {
  items: ItemInfo[];
  /** What the stored nodes among the items inherit. */
  bindings: Bindings;
  pageInfo: () => PageInfo;
}

export interface ItemModel extends Omit<ItemInfo, 'stored'> {
  node: XmlNodeModel | undefined;
}

/** A stored module's source is read only if it is selected. */
export type ModuleModel = ModuleEntry | { namespace: string; source: string };

/** A model's source is read, and its schema built, only if they are selected. */
export interface ModelModel {
  name: string;
  source(): Promise<string>;
  schema(): Promise<GraphQLSchema>;
}

export interface EditResultModel {
  document: DocumentModel;
  applied: boolean;
  violations: Violation[];
  /** Null if they are those of `document`, and have not been looked for yet. */
  warnings: Violation[] | null;
}

export type SchemaModel = SchemaRevision;

interface InSchema {
  schema: SchemaRevision;
}

export type SchemaFileModel = InSchema & { uri: string; index: number };
export type SchemaElementModel = InSchema & ElementInfo;
export type SchemaAttributeModel = InSchema & AttributeInfo;
export type SchemaTypeModel = InSchema & TypeInfo;

export interface HitModel {
  node: XmlNodeModel;
  score: number;
  /** What the snippet needs. */
  searched: { text: string; options: SearchOptions };
}

export type ViewModel = StoredView;

export interface ViewRowModel {
  values: object;
  node: XmlNodeModel;
}

export interface CompositionModel {
  xml: string;
}

/** `findHints` is lazy, because finding hints runs several variants of the query. */
interface PageWithHints<Item> {
  totalCount: number;
  nodes: Item[];
  pageInfo: PageInfo;
  findHints: () => Promise<string[]>;
}

export type RowConnectionModel = PageWithHints<object>;
export interface HitConnectionModel extends PageWithHints<HitModel> {
  countFacet: (xpath: string, first: number | null | undefined) => Promise<Facet[]>;
  correct: () => Promise<string | null>;
}
