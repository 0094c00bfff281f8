// Says what a model leaves open about a new node: its namespace, whether it is an element or an attribute, and whether
// it may repeat. The bound XSD or DTD decides. Failing that, the node is made like those that are stored already.

import { spend } from '../../budget/task-budget.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { Report } from '../../schema/check/report.ts';
import { assessmentOf, typeAlong } from '../../schema/node-types.ts';
import type { Schema, Type } from '../../schema/schema.ts';
import { schemaName, TreeReader } from '../../schema/tree.ts';
import type { Segment } from '../../segment/segment.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import type { Step } from '../format/ways.ts';
import { hasName, type WorkingElement } from './working-copy.ts';

type Wanted = Pick<Step, 'kind' | 'prefix' | 'localName' | 'namespace'>;

export interface NewName {
  /** Its prefix is only a preference, except under a DTD. */
  name: Name;
  isAttribute: boolean;
}

interface Precedent extends NewName {
  /** Whether there are more such nodes than parents. */
  repeats: boolean;
}

const MAX_SEGMENTS_CONSULTED = 32;

export class Vocabulary {
  private readonly openSchema: () => Schema | undefined;
  private opened: { schema: Schema | undefined } | undefined;
  private readonly segments: Segment[];
  private readonly types = new Map<WorkingElement, Type | undefined>();
  private readonly precedents = new Map<string, Precedent | undefined>();

  /** The schema is opened only if something is made or removed. The first of `segments` has the most say. */
  constructor(openSchema: () => Schema | undefined, segments: Segment[]) {
    this.openSchema = openSchema;
    this.segments = segments.slice(0, MAX_SEGMENTS_CONSULTED);
  }

  get schema(): Schema | undefined {
    this.opened ??= { schema: this.openSchema() };
    return this.opened.schema;
  }

  get isDtd(): boolean {
    return this.schema?.isDtd ?? false;
  }

  /** An element's name as the schema knows it. */
  known({ name }: WorkingElement): string {
    return schemaName(name, this.isDtd);
  }

  typeOf(element: WorkingElement): Type | undefined {
    if (!this.types.has(element)) this.types.set(element, this.findType(element));
    return this.types.get(element);
  }

  nameFor(parent: WorkingElement, wanted: Wanted): NewName {
    const { kind, prefix, localName, namespace } = wanted;
    const isAttribute = kind === 'attribute';
    const declared = this.declaredName(parent, wanted);
    if (declared) return declared;
    if (namespace !== null) return { name: { prefix, localName, namespace }, isAttribute };
    const inherited = isAttribute ? { prefix: '', namespace: '' } : parent.name;
    return this.precedentFor(parent, wanted) ?? { name: { ...inherited, localName }, isAttribute };
  }

  mayRepeat(element: WorkingElement): boolean {
    const parent = element.parent as WorkingElement;
    const model = this.typeOf(parent)?.model;
    if (model) return model.mayFollow(this.known(element), this.known(element));
    if (parent.children.some((other) => other !== element && hasName(other.name, element.name))) return true;
    return this.precedentFor(parent, { ...element.name, kind: 'element' })?.repeats ?? false;
  }

  /** What a DTD binds a prefix to, by the default of an attribute of the element or of one around it. */
  defaultNamespace({ lineage }: WorkingElement, prefix: string): string | undefined {
    return lineage.map((element) => declaredByDefault(this.typeOf(element), prefix)).find((uri) => uri !== undefined);
  }

  private findType(element: WorkingElement): Type | undefined {
    const { schema } = this;
    const { parent, node, copy } = element;
    if (!schema || !parent) return undefined;
    if (node !== undefined) {
      const reader = new TreeReader(copy.segment, schema.isDtd);
      return assessmentOf({ schema, reader, report: new Report(reader) }, node)?.type;
    }
    const outer = parent.parent ? this.typeOf(parent) : null;
    return outer === undefined ? undefined : typeAlong(schema, outer, element.name, false);
  }

  private declaredName(parent: WorkingElement, wanted: Wanted): NewName | undefined {
    const type = this.typeOf(parent);
    const among = (names: string[], isAttribute: boolean): NewName | undefined => {
      spend(names.length);
      const fitting = names
        .filter((name) => name.endsWith(wanted.localName))
        .map((name) => this.nameFrom(name, parent, isAttribute, wanted))
        .filter((name) => hasName(name, wanted));
      const usual = isAttribute ? '' : parent.name.namespace;
      const name = fitting.find(({ namespace }) => namespace === usual) ?? fitting[0];
      return name && { name, isAttribute };
    };
    const elements = (): string[] =>
      (parent.parent ? type?.model.terms.flatMap(({ usableNames }) => usableNames) : this.schema?.globals.elements) ??
      [];
    return (
      (wanted.kind === 'attribute' ? undefined : among(elements(), false)) ??
      (wanted.kind === 'element' ? undefined : among([...(type?.attributes.keys() ?? [])], true))
    );
  }

  /** A DTD's names have prefixes and no namespaces, though it often gives an `xmlns` attribute a default. */
  private nameFrom(declared: string, parent: WorkingElement, isAttribute: boolean, wanted: Wanted): Name {
    const schema = this.schema as Schema;
    if (!schema.isDtd)
      return { prefix: wanted.prefix, localName: localPart(declared), namespace: namespacePart(declared) };
    const [prefix, localName] = declared.includes(':') ? declared.split(':') : ['', declared];
    if (prefix === 'xml') return { prefix, localName, namespace: XML_NAMESPACE };
    if (prefix === '' && isAttribute) return { prefix, localName, namespace: '' };
    const own = isAttribute ? undefined : schema.element(declared);
    const namespace =
      declaredByDefault(own && schema.type(own.type), prefix) ??
      parent.scope.get(prefix) ??
      this.defaultNamespace(parent, prefix) ??
      (prefix === '' && parent.parent ? '' : (wanted.namespace ?? ''));
    return { prefix, localName, namespace };
  }

  private precedentFor({ name: outer }: WorkingElement, wanted: Wanted): Precedent | undefined {
    const key = JSON.stringify([outer.namespace, outer.localName, wanted.kind, wanted.namespace, wanted.localName]);
    if (this.precedents.has(key)) return this.precedents.get(key);
    const found = this.segments.flatMap((segment) => precedentsIn(segment, outer, wanted));
    const first = found.find(({ isAttribute }) => !isAttribute) ?? found[0];
    this.precedents.set(key, first && { ...first, repeats: found.some(({ repeats }) => repeats) });
    return this.precedents.get(key);
  }
}

const declaredByDefault = (type: Type | undefined, prefix: string): string | undefined =>
  type?.attributes.get(prefix ? `xmlns:${prefix}` : 'xmlns')?.value?.text;

function precedentsIn({ paths, names }: Segment, outer: Name, wanted: Wanted): Precedent[] {
  if (names.matching(wanted.namespace, wanted.localName).length === 0) return [];
  const found: Precedent[] = [];
  spend(paths.count.length);
  for (let path = 1; path < paths.count.length; path++) {
    const isAttribute = paths.kind[path] === Kind.Attribute;
    const isOfKind = isAttribute
      ? wanted.kind !== 'element'
      : paths.kind[path] === Kind.Element && wanted.kind !== 'attribute';
    const [name, parent] = [names.names[paths.name[path]], paths.parent[path]];
    if (isOfKind && paths.count[path] > 0 && hasName(name, wanted) && hasName(names.names[paths.name[parent]], outer))
      found.push({ name, isAttribute, repeats: paths.count[path] > paths.count[parent] });
  }
  return found;
}
