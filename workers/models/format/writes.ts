// What the gateway asks a worker to work out for a typed mutation, and what it hears back.

import type { Edit } from '../../edit/editor.ts';
import { type ErrorCode, type Violation, XylemError } from '../../protocol/errors.ts';
import type { NodeIdentity } from './object-ids.ts';

/** An input object as GraphQL has checked it. A Decimal or a date is its text, and an enum's value its name. */
export type ObjectInput = Record<string, unknown>;

export interface Creation {
  action: 'create';
  input: ObjectInput;
  uri: string | undefined;
  /** For a new document, if the client gave no URI. */
  spareUri: string;
}

export type ModelWrite = { type: string; collection: string; ifVersion: number | undefined } & (
  | Creation
  | { action: 'update'; id: NodeIdentity; set: ObjectInput }
  | { action: 'add'; id: NodeIdentity; field: string; items: unknown[] }
  | { action: 'delete'; id: NodeIdentity }
);

/** The version that a plan was made for. It must not be applied to any other. */
interface PlannedOn {
  ifKey: string;
  ifVersion: number;
}

/** An ordinary write that does what a typed mutation asks. */
export type WritePlan = {
  uri: string;
  /** Where a new object will lie: the position of each element on the way to it, among its sibling elements. */
  created?: number[];
} & (
  | { action: 'put'; xml: string }
  | { action: 'edit'; on: PlannedOn; edits: Edit[]; namespaces: [prefix: string, uri: string][] }
  | { action: 'delete'; on: PlannedOn }
);

/** A violation, with the part of the input that caused it. */
export interface InputViolation extends Violation {
  /** Such as `input.lines[0].price`. */
  field: string;
  /** If it could be any of several: those fields. `field` is then the input object that holds them all. */
  fields?: string[];
}

export function invalidInput(code: ErrorCode, violations: InputViolation[]): XylemError {
  const [{ field, fields = [field], message }] = violations;
  const more = violations.length > 1 ? ` (and ${violations.length - 1} more)` : '';
  return new XylemError(code, `${fields.join(' or ')}: ${message}${more}`, { violations });
}

/** The error for input that cannot be written under any schema. */
export const unwritable = (field: string, message: string): XylemError =>
  invalidInput('INVALID_EDIT', [{ field, message, expected: [] }]);
