// Writes a draft's types as a model.

import { spend } from '../../budget/task-budget.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { pluralOf } from '../check/names.ts';
import { type DraftField, isShape } from './fields.ts';
import { type DraftType, nameFields, nameRootFields, nameTypes, type TypeNames } from './naming.ts';
import type { Enumeration, Shape } from './outline/outline.ts';
import type { Prefixes } from './prefixes.ts';
import { byText } from './survey/survey.ts';
import { enumValueName, firstFree } from './words.ts';

/** The names that suggest a key, the likeliest first. */
const KEY_NAMES = ['id', 'xmlId', 'key', 'uuid', 'guid', 'sku', 'isbn', 'code', 'number'];
const MAX_DESCRIPTION_LENGTH = 2000;

/** JSON's strings are GraphQL's too. */
const quoted = (text: string): string => JSON.stringify(text.toWellFormed());

function description(text: string | undefined, indent: string): string {
  if (!text?.trim()) return '';
  const cut = text.length > MAX_DESCRIPTION_LENGTH ? `${text.slice(0, MAX_DESCRIPTION_LENGTH)}…` : text;
  return `${indent}${quoted(cut.trim())}\n`;
}

function keyOf({ fields }: DraftType): DraftField | undefined {
  const likelihood = ({ wanted }: DraftField): number => KEY_NAMES.indexOf(wanted);
  return fields
    .filter((field) => likelihood(field) >= 0 && !field.isList && !isShape(field.type) && field.type !== 'Markup')
    .sort((a, b) => byText(a.since, b.since) || likelihood(a) - likelihood(b))[0];
}

export class DraftPrinter {
  private readonly collection: string;
  private readonly types: Map<string, DraftType>;
  private readonly prefixes: Prefixes;
  private readonly names: Map<DraftType, TypeNames>;
  private readonly mayHaveKey: Set<DraftType>;

  /** `types` are by the key of their kind, in the order in which they are printed. */
  constructor(collection: string, types: Map<string, DraftType>, prefixes: Prefixes) {
    this.collection = collection;
    this.types = types;
    this.prefixes = prefixes;
    this.names = nameTypes([...types.values()], prefixes);
    this.mayHaveKey = nameRootFields(this.names);
  }

  print(): string {
    const types = [...this.types.values()];
    const definitions = [
      ...types.filter(({ kind }) => !('texts' in kind)).map((type) => this.objectType(type)),
      ...types.filter(({ kind }) => 'texts' in kind).map((type) => this.enumType(type)),
    ];
    const namespaces = Array.from(
      this.prefixes.used,
      ([uri, prefix]) => `\n  @namespace(prefix: ${quoted(prefix)}, uri: ${quoted(uri)})`,
    );
    return `${[...(namespaces.length > 0 ? [`extend schema${namespaces.join('')}`] : []), ...definitions].join('\n\n')}\n`;
  }

  private objectType(type: DraftType): string {
    const { name, plural = '' } = this.names.get(type) as TypeNames;
    const origins = type.origins.map(({ path }) => {
      const xpath = path.map((step) => `/${this.prefixes.test(step)}`).join('');
      const ownPlural = plural === pluralOf(name) ? '' : `, plural: ${quoted(plural)}`;
      return ` @from(collection: ${quoted(this.collection)}, xpath: ${quoted(xpath)}${ownPlural})`;
    });
    const key = this.mayHaveKey.has(type) ? keyOf(type) : undefined;
    const fieldNames = nameFields(type, name, this.prefixes);
    const { children, attributes, isOpen } = type.kind as Shape;
    const bearers = new Map<string, number>();
    for (const part of [...children, ...attributes])
      bearers.set(localPart(part.name), (bearers.get(localPart(part.name)) ?? 0) + 1);
    const fields = type.fields.map((field) => {
      spend(64);
      const own = fieldNames.get(field) as string;
      const [step] = field.steps;
      // A field with no XPath is found by its name, and a write makes it an element in its parent's namespace.
      const isFoundByName =
        field.steps.length === 1 &&
        !step.isAttribute &&
        !isOpen &&
        localPart(step.name) === own &&
        bearers.get(own) === 1 &&
        namespacePart(step.name) === '' &&
        namespacePart(type.kind.name) === '';
      const directives = `${isFoundByName ? '' : ` @xpath(select: ${quoted(this.xpathOf(field))})`}${field === key ? ' @key' : ''}`;
      return `${description(field.documentation, '  ')}  ${own}: ${this.typeOf(field)}${directives}\n`;
    });
    const documentation = type.kind.documentation ?? type.origins[0]?.documentation;
    return `${description(documentation, '')}type ${name}${origins.join(origins.length > 1 ? '\n ' : '')} {\n${fields.join('')}}`;
  }

  private xpathOf({ steps }: DraftField): string {
    return steps.map(({ name, isAttribute }) => (isAttribute ? '@' : '') + this.prefixes.test(name)).join('/') || '.';
  }

  private typeOf({ type, isList, isRequired }: DraftField): string {
    const name = typeof type === 'string' ? type : this.names.get(this.types.get(type.key) as DraftType)?.name;
    return isList ? `[${name}!]!` : `${name}${isRequired ? '!' : ''}`;
  }

  private enumType(type: DraftType): string {
    const { texts, documentation } = type.kind as Enumeration;
    const taken = new Set(texts.filter((text) => enumValueName(text) === text));
    const values = texts.map((text) => {
      if (enumValueName(text) === text) return `  ${text}\n`;
      const name = firstFree([enumValueName(text)], (wanted) => !taken.has(wanted) && Boolean(taken.add(wanted)));
      return `  ${name} @value(is: ${quoted(text)})\n`;
    });
    return `${description(documentation, '')}enum ${this.names.get(type)?.name} {\n${values.join('')}}`;
  }
}
