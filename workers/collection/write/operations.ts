// The writes that a commit can apply to a collection, and what can come of each.

import type { Failure } from '../../protocol/errors.ts';
import type { RulesCheck, SchemaRevision } from '../../segment/format/schema-revisions.ts';
import type { DocumentInfo } from '../describe.ts';
import type { ImportRecord } from '../format/import-format.ts';
import type { HttpConditions } from '../format/preconditions.ts';
import type { CollectionState } from '../format/state.ts';
import type { Precondition } from '../snapshot.ts';
import type { NewSegment, Replacement } from './draft-segments.ts';
import type { EditRequest } from './editing.ts';

/** A setting that is undefined stays as it is. */
export interface Configuration {
  inlineElements?: string[];
  ignoredElements?: string[];
  /** The segments, indexed again because one of those two has changed. */
  replacements: Replacement[];
  language?: string | null;
  schema?: SchemaRevision | null;
  strictDtd?: boolean;
  namespaces?: CollectionState['namespaces'];
  /** The ids of the segments whose documents have been validated against `schema` beforehand. */
  checked: string[];
  /** Whether that validation was done with `strictDtd` on. */
  isCheckedStrictly: boolean;
  /** Set if the rules or the schema may change. */
  rules?: RulesBinding;
}

export interface RulesBinding extends RulesCheck {
  names: string[];
  /** The rule sets that the collection had when this was prepared. */
  previous: string[];
  /** The ids of the segments whose documents have been checked beforehand. */
  checked: string[];
}

/** The log that deleted a document, and its version then. */
export interface Deletion {
  log: number;
  version: number;
}

/** The conditions and the origin that an upload gives for one of its documents. */
export interface DocumentTerms {
  conditions?: HttpConditions;
  /** The folder of the file that is being imported as this document. Empty for a pipe. */
  importedFrom?: string;
}

/** An upload. The `Precondition` that it extends must hold for every one of its documents. */
export interface Put extends Precondition {
  segments: NewSegment[];
  /** By URI. */
  terms?: Map<string, DocumentTerms>;
  /** For restoring a deleted document: if it is still deleted, its version numbers continue from this deletion. */
  after?: Deletion;
  schema: SchemaRevision | null;
  isOwnSchema: boolean;
  /** The collection's setting when the documents were validated. */
  strictDtd: boolean;
  /** The rule sets that the documents were checked against. */
  rules?: SchemaRevision[];
  summary?: string[];
  /** Whether to leave the stored documents out of the outcome, which saves describing thousands. */
  isQuiet?: boolean;
}

/** Import records for files that equal their stored documents, and so were not uploaded. */
export interface FoundImports {
  records: ImportRecord[];
  /** The state's `historyFrom` when they were compared. If it differs now, the collection has been deleted since. */
  historyFrom: number;
}

/** If an operation has a `schema` or `rules`, the committer has checked that these revisions are still in force. */
export type Operation =
  | ({ type: 'put' } & Put)
  | ({ type: 'edit' } & EditRequest)
  | ({ type: 'delete'; uri: string } & Precondition)
  | ({ type: 'configure' } & Configuration)
  | ({ type: 'recordImports' } & FoundImports)
  | { type: 'merge'; replacement: Replacement }
  | { type: 'drop' };

export type Outcome =
  | { type: 'applied'; documents: DocumentInfo[] }
  | { type: 'unchanged' }
  /** It was prepared for settings that no longer hold, and has to be prepared again. */
  | { type: 'stale' }
  | { type: 'refused'; failure: Failure };
