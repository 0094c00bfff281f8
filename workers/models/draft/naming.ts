// Gives a draft's types and fields their names. Of two that want the same name, the older gets it.

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { RESERVED_TYPE_NAMES, singularOf } from '../format/model.ts';
import type { DraftField } from './fields.ts';
import type { DraftOrigin } from './origins.ts';
import type { Kind } from './outline/outline.ts';
import type { Prefixes } from './prefixes.ts';
import { type Age, byText } from './survey/survey.ts';
import { camelCase, capitalised, firstFree, listName, pascalCase, rootListName } from './words.ts';

/** An object type, or else an enum. */
export interface DraftType {
  kind: Kind;
  since: Age;
  /** How far it lies from a root, and the type that first leads to it. */
  depth: number;
  holder: DraftType | undefined;
  origins: DraftOrigin[];
  fields: DraftField[];
}

export interface TypeNames {
  name: string;
  /** The root field that lists its objects, if it has origins. */
  plural: string | undefined;
}

/** Any object type may come to have origins, and the API then needs these names. */
const SUFFIXES = ['', 'Filter', 'Order', 'Connection', 'Edge'];

function claimAll(taken: Set<string>, names: string[]): boolean {
  if (names.some((name) => taken.has(name))) return false;
  for (const name of names) taken.add(name);
  return true;
}

/** A listed type is called after its element, which users know, and not after the schema's type. */
function xmlNameOf({ kind, origins, since }: DraftType): string {
  return origins.find((origin) => origin.since <= since)?.path.at(-1) ?? kind.name;
}

export function nameTypes(types: DraftType[], prefixes: Prefixes): Map<DraftType, TypeNames> {
  const taken = new Set(RESERVED_TYPE_NAMES);
  const names = new Map<DraftType, TypeNames>();
  const byAge = types.toSorted(
    (a, b) => byText(a.since, b.since) || a.depth - b.depth || byText(a.kind.key, b.kind.key),
  );
  for (const type of byAge) {
    const xmlName = xmlNameOf(type);
    const [own, namespace] = [pascalCase(localPart(xmlName)), namespacePart(xmlName)];
    const holder = type.holder && xmlNameOf(type.holder);
    const isEnum = 'texts' in type.kind;
    const isForeign = namespace !== '' && (!holder || namespacePart(holder) !== namespace);
    const candidates = [
      // An enum that is called after an attribute such as `type` means little without its element.
      ...(isEnum && holder && /^(?:Type|Kind|Mode|Class|Value)$/.test(own) ? [] : [own]),
      ...(isForeign ? [pascalCase(prefixes.qualifier(namespace, type.since)) + own] : []),
      ...(holder ? [pascalCase(localPart(holder)) + own] : []),
      own + (isEnum ? 'Value' : 'Element'),
    ];
    const name = firstFree(candidates, (wanted) =>
      claimAll(taken, isEnum ? [wanted] : SUFFIXES.map((suffix) => wanted + suffix)),
    );
    names.set(type, { name, plural: undefined });
  }
  return names;
}

/** Sets the plurals, and returns the types that may have a root field in the singular too. */
export function nameRootFields(names: Map<DraftType, TypeNames>): Set<DraftType> {
  const taken = new Set(['node']);
  const mayHaveKey = new Set<DraftType>();
  const listed = [...names].filter(([{ origins }]) => origins.length > 0);
  for (const [type, own] of listed.sort(([a], [b]) => byText(a.origins[0].since, b.origins[0].since))) {
    const singular = singularOf(own.name);
    const plural = type.origins[0].path.length === 1 ? rootListName(singular) : listName(singular);
    // A word such as `series` is its own plural, and is left to the field that finds one by its key.
    const candidates = [plural, `${singular}List`].filter((name) => name !== singular);
    own.plural = firstFree(candidates, (wanted) => claimAll(taken, [wanted]));
    if (claimAll(taken, [singular])) mayHaveKey.add(type);
  }
  return mayHaveKey;
}

const RESERVED_FIELDS = ['id', 'and', 'or', 'not'];

export function nameFields(type: DraftType, typeName: string, prefixes: Prefixes): Map<DraftField, string> {
  const home = namespacePart(xmlNameOf(type));
  const isForeign = ({ steps: [first] }: DraftField): boolean =>
    first !== undefined && namespacePart(first.name) !== (first.isAttribute ? '' : home);
  /** Among fields of one age, a name goes to the one whose XML name is nearest to it. */
  const remoteness = (field: DraftField): number => {
    const { steps, wanted } = field;
    if (steps.length === 0 || RESERVED_FIELDS.includes(wanted)) return 16;
    const local = localPart(steps[0].name);
    return (
      (camelCase(local) === wanted ? 0 : 8) +
      (isForeign(field) ? 4 : 0) +
      (steps[0].isAttribute ? 2 : 0) +
      (local === wanted ? 0 : 1)
    );
  };
  const ranked = type.fields.map((field) => ({ field, rank: remoteness(field), way: JSON.stringify(field.steps) }));
  ranked.sort((a, b) => byText(a.field.since, b.field.since) || a.rank - b.rank || byText(a.way, b.way));

  const taken = new Set(RESERVED_FIELDS);
  const names = new Map<DraftField, string>();
  for (const { field } of ranked) {
    const { steps, isList, since } = field;
    // The attributes of an element called `id` follow it: `invoiceId` and `invoiceIdSchemeId`.
    const isReserved = steps.length > 0 && !isList && RESERVED_FIELDS.includes(camelCase(localPart(steps[0].name)));
    const isRenamed = isReserved && field.wanted !== 'xmlId';
    const wanted = isRenamed ? singularOf(typeName) + capitalised(field.wanted) : field.wanted;
    const last = steps.at(-1);
    const namespace = namespacePart(last?.name ?? '');
    const candidates = [wanted];
    if (namespace !== '' && (isForeign(field) || last?.isAttribute))
      candidates.push(camelCase(prefixes.qualifier(namespace, since)) + capitalised(field.wanted));
    if (!last) candidates.push(`own${capitalised(wanted)}`);
    else candidates.push(wanted + (isList ? 'List' : last.isAttribute ? 'Attribute' : 'Element'));
    names.set(
      field,
      firstFree(candidates, (name) => claimAll(taken, [name])),
    );
  }
  return names;
}
