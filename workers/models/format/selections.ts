// What the gateway asks a worker to read through a model, and what it hears back. By now fragments have been expanded,
// variables filled in and arguments checked.

import type { Failure } from '../../protocol/errors.ts';
import type { Period } from './moments.ts';
import type { ObjectIdentity } from './object-ids.ts';

export interface ModelSource {
  /** The SHA-256 of the source. Workers keep compiled models under it. */
  hash: string;
  /** The source in UTF-8. Being shared, it goes with every task at no cost. */
  bytes: SharedArrayBuffer;
}

/** A value from a client. A Decimal is its text, an enum's value its name, and a date as `readMoment` gives it. */
export type Operand = string | number | boolean;

/** The names of the fields that lead from an object to some of its values or objects. */
export type FieldPath = string[];

/** A value passes if all that is given holds for it, or with `isNegated` if not. */
export interface ValueTest {
  eq?: Operand;
  ne?: Operand;
  in?: Operand[];
  lt?: Operand;
  lte?: Operand;
  gt?: Operand;
  gte?: Operand;
  contains?: string;
  startsWith?: string;
  isNegated?: boolean;
}

export type Condition =
  | { op: 'and' | 'or'; operands: Condition[] }
  | { op: 'not'; operand: Condition }
  /** Some value at the end of the path passes the test. */
  | { op: 'value'; path: FieldPath; test: ValueTest }
  /** There is an object at the end of the path that meets `where`. */
  | { op: 'object'; path: FieldPath; where?: Condition };

export interface OrderKey {
  path: FieldPath;
  isDescending: boolean;
}

/** The arguments of a list. One inside an object has no search and no cursors. */
export interface ListArguments {
  where?: Condition;
  search?: string;
  orderBy: OrderKey[];
  locale?: string;
  offset: number;
  first?: number;
  last?: number;
  after?: string;
  before?: string;
}

export interface GroupArguments {
  by: { path: FieldPath; period?: Period }[];
  /** `path` is set for a sum. */
  orderBy: (OrderKey & { by: 'key' | 'count' | 'sum' })[];
  offset: number;
  first?: number;
}

/** One field of the reply. */
export interface Selected {
  /** Its alias, or else its name. */
  key: string;
  name: string;
  /** The gateway's number for its place in the query. An error gives it back. */
  site: number;
  isRequired: boolean;
  below: Selected[];
  /** Set for `__typename`. */
  typename?: string;
  list?: ListArguments;
  groups?: GroupArguments;
}

/** A root field. `selected.below` is of the connection for `list`, and otherwise of the object. */
export type RootSelection = { type: string; selected: Selected } & (
  | { find: 'list' }
  | { find: 'first'; where: Condition }
  | { find: 'id'; id: ObjectIdentity }
);

export interface FieldFailure extends Failure {
  /** From the root field's key on. */
  path: (string | number)[];
  site: number;
}

export interface ModelAnswer {
  /** The finished JSON of each root field. Where an error left a required field empty, its parent is null. */
  values: string[];
  failures: FieldFailure[];
  /** What all this adds to the reply. */
  bytes: number;
  valueCount: number;
}
