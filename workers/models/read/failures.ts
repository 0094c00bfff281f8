// The errors that reading through a model can meet.

import { qualifiedName } from '../../nodes/names.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { QueryError } from '../../query/errors.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import { pathOf } from '../../query/trees/node-path.ts';
import { uriOf } from '../../query/trees/node-set.ts';
import type { CompiledField } from '../compiled-model.ts';

const MAX_QUOTED_CHARACTERS = 60;

export function xpathFailure(what: string, { message, code }: QueryError, object?: NodeRef): XylemError {
  const uri = object && uriOf(object);
  return new XylemError('XQUERY_ERROR', `${what} fails${uri ? ` in ${uri}` : ''}: ${message} (${code})`, {
    errorCode: code,
    ...(uri && { uri }),
  });
}

/** A document does not fit the model. `text` is what stands where the field's value should, if anything does. */
export function misfit(field: CompiledField, object: NodeRef, text?: string): XylemError {
  const { type } = field.declared;
  const uri = uriOf(object);
  const path = pathOf(object, qualifiedName);
  const shown = text && text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text;
  const message =
    shown === undefined
      ? `${field.label} is required, but has no value`
      : `${field.label} is ${JSON.stringify(shown.toWellFormed())}, which is not a valid ${type}`;
  return new XylemError('INVALID_DOCUMENT', `${uri}, at ${path}: ${message}`, {
    uri,
    violations: [{ message, path, uri, expected: [type] }],
  });
}
