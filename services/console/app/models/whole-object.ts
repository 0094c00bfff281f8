// Fetches all that one object holds. A type such as UBL's Invoice has far too many paths to select them all, so each
// request goes one level deeper, and only below the fields that turned out to have something.

import type { Reply } from '../api/errors.ts';
import type { ModelField, Outline } from './outline.ts';
import { type FieldPath, selectionOf } from './selections.ts';

const MAX_DEPTH = 6;
const MAX_PATHS = 1000;

export interface WholeObject {
  value: unknown;
  errors: Reply<unknown>['errors'];
  /** Whether some nested objects were not followed, and show only their ids. */
  isCut: boolean;
}

const ID: ModelField = { name: 'id', type: 'ID', isList: false };

function hasValueAt(value: unknown, path: FieldPath): boolean {
  if (Array.isArray(value)) return value.some((item) => hasValueAt(item, path));
  if (value === null || value === undefined) return false;
  return path.length === 0 || hasValueAt((value as Record<string, unknown>)[path[0].name], path.slice(1));
}

/** `select` gives the object with the fields of a selection. */
export async function fetchWholeObject(
  { types }: Outline,
  type: string,
  select: (selection: string) => Promise<Reply<{ node: unknown }>>,
): Promise<WholeObject> {
  const fieldsOf = (path: FieldPath): ModelField[] | undefined => types.get(path.at(-1)?.type ?? type);
  const deeper = (path: FieldPath): FieldPath[] => fieldsOf(path)?.map((field) => [...path, field]) ?? [path];
  const errors: NonNullable<WholeObject['errors']> = [];
  for (let paths = deeper([]), depth = 1; ; depth++) {
    const reply = await select(selectionOf(paths.map((path) => (fieldsOf(path) ? [...path, ID] : path))));
    errors.push(...(reply.errors ?? []));
    const value = reply.data?.node ?? null;
    const filled = paths.filter((path) => hasValueAt(value, path));
    const isCut = filled.some(fieldsOf);
    paths = filled.flatMap(deeper);
    if (!isCut || depth === MAX_DEPTH || paths.length > MAX_PATHS)
      return { value, errors: errors.length > 0 ? errors : undefined, isCut };
  }
}
