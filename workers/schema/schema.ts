// Reads a compiled schema. Each record is loaded, and its automaton or patterns are built, when validation first needs
// it.

import { localPart, namespacePart } from '../nodes/expanded-names.ts';
import {
  type AttributeDeclaration,
  type AttributeUse,
  attributeKey,
  type ComplexType,
  type ElementDeclaration,
  elementKey,
  GLOBALS_KEY,
  type Globals,
  INDEX_KEY,
  type Particle,
  type RecordLoader,
  type SchemaIndex,
  type SchemaRecord,
  type TypeDefinition,
  typeKey,
  type Wildcard,
  XSD_NAMESPACE,
} from './components.ts';
import { AllModel } from './content/all-model.ts';
import type { ContentModel, ElementLookup } from './content/content-model.ts';
import { OrderedModel } from './content/ordered-model.ts';
import { BUILT_IN_TYPES } from './simple-types/built-ins.ts';
import { Datatype } from './simple-types/datatype.ts';

const NO_CHILDREN: Particle = { kind: 'sequence', particles: [], min: 1, max: 1 };
/**
 * Limits the cache of missing keys. Lax wildcards repeat the same look-ups, but documents can have any number of names.
 */
const MAX_ABSENT_KEYS = 4096;

export class Schema {
  readonly index: SchemaIndex;
  readonly isDtd: boolean;
  private readonly load: RecordLoader;
  private readonly records = new Map<string, SchemaRecord>(BUILT_IN_TYPES);
  private readonly elements = new Map<string, ElementDeclaration>();
  private readonly absent = new Set<string>();
  private readonly types = new Map<string, Type>();
  private readonly datatypes = new Map<string, Datatype>();

  constructor(load: RecordLoader) {
    this.load = load;
    this.index = this.required(INDEX_KEY) as SchemaIndex;
    this.isDtd = this.index.language === 'DTD';
  }

  get globals(): Globals {
    return this.required(GLOBALS_KEY) as Globals;
  }

  /** A global element. */
  element(name: string): ElementDeclaration | undefined {
    const known = this.elements.get(name);
    if (known) return known;
    const declaration = this.find(elementKey(name)) as ElementDeclaration | undefined;
    if (declaration) this.elements.set(name, declaration);
    return declaration;
  }

  /** A global attribute. */
  attribute(name: string): AttributeDeclaration | undefined {
    return this.record(attributeKey(name)) as AttributeDeclaration | undefined;
  }

  definition(key: string): TypeDefinition {
    return this.required(key) as TypeDefinition;
  }

  type(key: string): Type {
    const known = this.types.get(key);
    if (known) return known;
    const type = new Type(key, this);
    this.types.set(key, type);
    return type;
  }

  typeNamed(name: string): Type | undefined {
    return this.record(typeKey(name)) && this.type(typeKey(name));
  }

  /** The datatype for a key, which must be that of a simple type. */
  datatype(key: string): Datatype {
    const known = this.datatypes.get(key);
    if (known) return known;
    const definition = this.definition(key);
    if (definition.kind !== 'simple') throw new Error(`${key} is not a simple type`);
    const datatype = new Datatype(key, definition, (other) => this.datatype(other));
    this.datatypes.set(key, datatype);
    return datatype;
  }

  private record(key: string): SchemaRecord | undefined {
    const record = this.records.get(key) ?? this.find(key);
    if (record) this.records.set(key, record);
    return record;
  }

  private find(key: string): SchemaRecord | undefined {
    if (this.absent.has(key)) return undefined;
    const record = this.load(key);
    if (!record && this.absent.size < MAX_ABSENT_KEYS) this.absent.add(key);
    return record;
  }

  private required(key: string): SchemaRecord {
    const record = this.record(key);
    if (!record) throw new Error(`the schema has no record ${key}`);
    return record;
  }
}

/** The type of an element. A simple type is treated as simple content with no attributes. */
export class Type {
  readonly key: string;
  readonly definition: TypeDefinition;
  readonly content: ComplexType['content'];
  readonly attributes: Map<string, AttributeUse>;
  /** The attributes that matter even when absent: those that are required, or have a default or fixed value. */
  readonly impliedAttributes: AttributeUse[];
  readonly attributeWildcard: Wildcard | undefined;
  private readonly schema: Schema;
  private readonly complex: ComplexType | undefined;
  private contentModel: ContentModel | undefined;
  private contentType: Datatype | undefined;

  constructor(key: string, schema: Schema) {
    const definition = schema.definition(key);
    const complex = definition.kind === 'complex' ? definition : undefined;
    const uses = complex?.attributes ?? [];
    this.key = key;
    this.schema = schema;
    this.definition = definition;
    this.complex = complex;
    this.content = complex?.content ?? 'simple';
    this.attributes = new Map(uses.map((use) => [use.name, use]));
    this.impliedAttributes = uses.filter((use) => use.required || use.value);
    this.attributeWildcard = complex?.attributeWildcard;
  }

  /** Its local name, with `xs:` before a built-in type's. Null if it is anonymous. */
  get label(): string | null {
    return this.definition.name === undefined ? null : typeLabel(this.definition.name);
  }

  get model(): ContentModel {
    this.contentModel ??= contentModelOf(this.complex?.particle, this.schema);
    return this.contentModel;
  }

  /** The type of its text. Use it only if the content is simple. */
  get datatype(): Datatype {
    this.contentType ??= this.schema.datatype(this.complex?.simpleType ?? this.key);
    return this.contentType;
  }
}

export function typeLabel(name: string): string {
  return namespacePart(name) === XSD_NAMESPACE ? `xs:${localPart(name)}` : localPart(name);
}

function contentModelOf(particle: Particle | undefined, schema: Schema): ContentModel {
  const elementNamed: ElementLookup = (name) => schema.element(name);
  if (particle?.kind === 'all') return new AllModel(particle, elementNamed);
  return new OrderedModel(particle ?? NO_CHILDREN, elementNamed, schema.index.prefersElements);
}
