// Chooses fields of a model's type, and writes the GraphQL that selects them.

import type { ModelField, Outline } from './outline.ts';

/** The fields that lead from an object to a value, the value's own last. */
export type FieldPath = ModelField[];

const MAX_DEPTH = 4;
export const ITEMS_OF_NESTED_LIST = 4;

/** `place` has each field's index in its type. */
interface Placed {
  path: FieldPath;
  place: number[];
}

const inModelOrder = (a: Placed, b: Placed): number =>
  a.place.map((index, level) => index - b.place[level]).find(Boolean) ?? 0;

/**
 * The paths to a type's values, in the model's order. Where there are more than `limit`, those nearest to the top are
 * taken, and at the last level the first few of each object. No path passes through a type twice, since types may
 * contain one another without end.
 */
export function pathsToValues({ types }: Outline, type: string, limit: number, entersLists: boolean): FieldPath[] {
  const fieldsBelow = ({ path, place }: Placed): Placed[] =>
    (types.get(path.at(-1)?.type ?? type) ?? []).map((field, index) => ({
      path: [...path, field],
      place: [...place, index],
    }));
  const found: Placed[] = [];
  let objects: Placed[] = [{ path: [], place: [] }];
  for (let depth = 0; depth < MAX_DEPTH && found.length < limit; depth++) {
    const level = objects.flatMap(fieldsBelow).sort((a, b) => a.place[depth] - b.place[depth]);
    const isEntered = ({ path }: Placed): boolean =>
      types.has(path[depth].type) &&
      (entersLists || !path[depth].isList) &&
      path.findIndex((field) => field.type === path[depth].type) === depth;
    found.push(...level.filter(({ path }) => !types.has(path[depth].type)).slice(0, limit - found.length));
    objects = level.filter(isEntered).slice(0, limit);
  }
  return found.sort(inModelOrder).map(({ path }) => path);
}

export function selectionOf(paths: FieldPath[]): string {
  const byField = new Map<ModelField, FieldPath[]>();
  for (const [field, ...rest] of paths) byField.set(field, [...(byField.get(field) ?? []), rest]);
  const selections = [...byField].map(([{ name, type, isList }, rests]) => {
    const inner = type === 'Markup' ? 'text' : rests[0].length > 0 && selectionOf(rests);
    return `${name}${isList ? `(first: ${ITEMS_OF_NESTED_LIST})` : ''}${inner ? ` { ${inner} }` : ''}`;
  });
  return selections.join(' ');
}
