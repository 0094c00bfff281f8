// What the gateway asks a worker to read through a model, and what it hears back. By now fragments have been expanded,
// variables filled in and arguments checked.

import type { Failure } from '../../protocol/errors.ts';
import type { SearchOptions } from '../../protocol/search-options.ts';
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
  searchOptions?: SearchOptions;
  orderBy: OrderKey[];
  locale?: string;
  offset: number;
  first?: number;
  last?: number;
  /** The ranks, from 0, of the objects that the cursors name. */
  after?: number;
  before?: number;
}

export interface GroupArguments {
  by: { path: FieldPath; period?: Period }[];
  /** `path` is empty except for a sum. */
  orderBy: (OrderKey & { by: 'key' | 'count' | 'sum' })[];
  offset: number;
  first?: number;
}

/** One field of the reply. */
export interface Selected {
  /** Its alias, or else its name. */
  key: string;
  name: string;
  below: Selected[];
  /** Set for `__typename`. */
  typename?: string;
  list?: ListArguments;
  groups?: GroupArguments;
}

/** What to find, and what to say of it. `below` is of the connection for `list`, and otherwise of the object. */
export type RootSelection = { type: string; below: Selected[] } & (
  | { find: 'list'; list: ListArguments; cursorPrefix: string }
  | { find: 'first'; where: Condition }
  | { find: 'id'; id: ObjectIdentity; where?: Condition }
);

export interface FieldFailure {
  /** From the root selection's value on. It is empty if the whole selection failed. */
  path: (string | number)[];
  /** Only the first few of a task are described. */
  failure: Failure | undefined;
}

export interface RootAnswer {
  /** The finished value. It has null wherever there is a failure, even in a field that is required. */
  json: string;
  failures: FieldFailure[];
}

export interface ModelAnswer {
  roots: RootAnswer[];
  /** What all this adds to the reply. */
  bytes: number;
  valueCount: number;
}
