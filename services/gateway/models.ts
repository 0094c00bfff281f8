// What resolvers pass to each other. The GraphQL type X resolves from XModel.

import type { Bindings, CollectionState, Database, DocumentInfo, NodeInfo, NodePage } from '../database/database.ts';
import type { Reader } from '../database/reader.ts';
import type { PageArguments } from './paging.ts';
import type { ServerSettings } from './settings.ts';

export interface Context {
  database: Database;
  reader: Reader;
  settings: ServerSettings;
}

export type CollectionModel = CollectionState;

export interface DocumentModel extends DocumentInfo {
  collection: string;
}

export interface XmlNodeModel extends NodeInfo {
  collection: string;
  /** Those of the query that found it. */
  bindings: Bindings;
}

export interface NodeConnectionModel extends NodePage {
  items: XmlNodeModel[];
  cursorOf: (node: XmlNodeModel) => string;
  findHints: () => Promise<string[]>;
}

export interface XPathValueModel {
  string: () => string | Promise<string>;
  number?: number;
  boolean?: boolean;
  nodes?: (page: PageArguments) => Promise<NodeConnectionModel>;
}

export interface HitModel {
  node: XmlNodeModel;
  score: number;
  /** What was searched for. */
  text: string;
}
