// Names and types as they were written. Their prefixes cannot be resolved while parsing, because a direct constructor
// may declare a prefix after an attribute whose value uses it.

import type { Span } from '../../errors.ts';
import type { Occurrence } from '../../items/sequence-types.ts';

/** In a wildcard, the prefix or the local name is `*`. */
export interface NameSyntax {
  at: Span;
  prefix: string;
  /** Set by `Q{uri}name`. */
  uri: string | undefined;
  localName: string;
}

export type KindTestSyntax =
  | { kind: 'node' | 'text' | 'comment' | 'namespace-node' }
  | { kind: 'processing-instruction'; target: string | undefined; at: Span }
  | { kind: 'element' | 'attribute'; name: NameSyntax | undefined; typeName: NameSyntax | undefined }
  | { kind: 'schema-element' | 'schema-attribute'; name: NameSyntax }
  | { kind: 'document-node'; element: KindTestSyntax | undefined };

export type ItemTypeSyntax =
  | KindTestSyntax
  | { kind: 'item' }
  | { kind: 'atomic'; name: NameSyntax }
  | { kind: 'function'; annotations: NameSyntax[]; signature?: SignatureSyntax }
  | { kind: 'map'; entry?: { key: NameSyntax; value: SequenceTypeSyntax } }
  | { kind: 'array'; member?: SequenceTypeSyntax };

export interface SequenceTypeSyntax {
  item: ItemTypeSyntax;
  occurrence: Occurrence;
}

/** A type that a function does not declare is undefined. */
export interface SignatureSyntax {
  parameters: (SequenceTypeSyntax | undefined)[];
  result: SequenceTypeSyntax | undefined;
}

/** A variable where it is bound, with its declared type. */
export interface BindingSyntax {
  name: NameSyntax;
  type: SequenceTypeSyntax | undefined;
}

export interface FunctionHeadSyntax extends SignatureSyntax {
  parameterNames: NameSyntax[];
}
