// A summary of the whole schema: its IDs, defaults and identity constraints. Building it loads every type, so it is
// used only for edits that touch IDs, keys or namespace prefixes.

import {
  type AttributeDeclaration,
  type ElementDeclaration,
  type IdentityConstraint,
  type Particle,
  typeKey,
} from '../components.ts';
import type { Schema } from '../schema.ts';
import type { Datatype } from '../simple-types/datatype.ts';

export type IdRole = 'id' | 'idref';

class SchemaSummary {
  /** The names of the elements and attributes that can be an ID or an IDREF without an xsi:type. */
  readonly namesWith = { id: new Set<string>(), idref: new Set<string>() };
  /** The default and fixed values, which an element or attribute can have without their being in the text. */
  readonly defaults: { name: string; text: string; isElement: boolean }[] = [];
  readonly constraints = new Map<string, IdentityConstraint>();
  /**
   * Whether some union type has a QName member. Declaring a new prefix can then change which member matches a value.
   */
  hasQNameUnion = false;
  private readonly schema: Schema;
  private readonly typeKeys: Set<string>;

  constructor(schema: Schema) {
    const { elements, attributes, types } = schema.globals;
    this.schema = schema;
    this.typeKeys = new Set(types.map(typeKey));
    for (const name of elements) this.noteElement(schema.element(name));
    for (const name of attributes) this.noteDeclaration(schema.attribute(name));
    // The loop also visits the anonymous types that `noteType` adds.
    for (const key of this.typeKeys) this.noteType(key);
  }

  private noteType(key: string): void {
    const { definition, content } = this.schema.type(key);
    if (content === 'simple') {
      const parts = partsOf(this.schema.type(key).datatype);
      this.hasQNameUnion ||= parts.some(({ members, hasQNames }) => members && hasQNames);
    }
    if (definition.kind !== 'complex') return;
    for (const use of definition.attributes ?? []) this.noteDeclaration(use);
    if (definition.particle) this.noteParticle(definition.particle);
  }

  private noteParticle(particle: Particle): void {
    if (particle.kind === 'element') this.noteElement(particle.element);
    else if ('particles' in particle) for (const inner of particle.particles) this.noteParticle(inner);
  }

  private noteElement(declaration: ElementDeclaration | undefined): void {
    this.noteDeclaration(declaration, true);
    for (const constraint of declaration?.constraints ?? []) this.constraints.set(constraint.name, constraint);
  }

  private noteDeclaration(declaration: ElementDeclaration | AttributeDeclaration | undefined, isElement = false): void {
    if (!declaration) return;
    const { name, value } = declaration;
    const type = this.schema.type(declaration.type);
    this.typeKeys.add(type.key);
    // A DTD's defaults are left out, because the parser turns them into real nodes.
    if (value && !this.schema.isDtd) this.defaults.push({ name, text: value.text, isElement });
    if (type.content !== 'simple') return;
    for (const { traits } of partsOf(type.datatype)) {
      if (traits.role === 'id' || traits.role === 'idref') this.namesWith[traits.role].add(name);
    }
  }
}

function partsOf(datatype: Datatype): Datatype[] {
  return [datatype, ...(datatype.item ? [datatype.item] : (datatype.members ?? [])).flatMap(partsOf)];
}

const summaries = new WeakMap<Schema, SchemaSummary>();

export function summaryOf(schema: Schema): SchemaSummary {
  const survey = summaries.get(schema) ?? new SchemaSummary(schema);
  summaries.set(schema, survey);
  return survey;
}
