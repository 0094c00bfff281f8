// The state of one XSD compilation: the records made so far, and the checks deferred until all records exist.

import {
  anonymousTypeKey,
  type Derivation,
  INDEX_KEY,
  type RefParticle,
  type SchemaRecord,
  type SchemaRecords,
  type TypeDefinition,
  typeKey,
} from '../components.ts';
import { Schema, typeLabel } from '../schema.ts';
import { BUILT_IN_TYPES } from '../simple-types/built-ins.ts';
import type { Definitions } from './definitions.ts';
import type { SourceElement } from './source.ts';

/** The longest allowed chain of definitions that depend on each other. Both compiling and loading them recurse. */
const MAX_DEPENDENCY_DEPTH = 200;

export type TypeCompiler = (compilation: Compilation, source: SourceElement) => TypeDefinition;

export class Compilation {
  readonly definitions: Definitions;
  readonly records: SchemaRecords = new Map([[INDEX_KEY, { format: 1, language: 'XSD', prefersElements: true }]]);
  /** A view of `records` that compiles each type when it is first asked for. */
  readonly schema: Schema;
  /** The source of each type, by key. It grows as anonymous types are found. */
  readonly typeSources = new Map<string, SourceElement>();
  /** Checks that need the whole schema. */
  readonly laterChecks: (() => void)[] = [];
  /** All element references. Which of them are to the head of a substitution group is known only at the end. */
  readonly references: RefParticle[] = [];
  /** The key, unique and keyref constraints, by expanded name. */
  readonly constraints = new Map<string, SourceElement>();
  /** The number of particles in all content models so far, with group references expanded. */
  particleCount = 0;
  private readonly compileType: TypeCompiler;
  private readonly keys = new Map<SourceElement, string>();
  private readonly depths = new Map<string, number>();
  private readonly results = new Map<SourceElement, unknown>();
  private readonly underway = new Set<SourceElement>();

  constructor(definitions: Definitions, compileType: TypeCompiler) {
    this.definitions = definitions;
    this.compileType = compileType;
    this.schema = new Schema((key) => this.load(key));
  }

  /** Compiles a definition once and caches the result. Refuses a definition that depends on itself. */
  once<Result>(source: SourceElement, compile: () => Result): Result {
    if (this.results.has(source)) return this.results.get(source) as Result;
    if (this.underway.has(source)) {
      source.fail(`the definition of ${source.get('name') ?? 'this type'} is circular: it depends on itself`);
    }
    if (this.underway.size >= MAX_DEPENDENCY_DEPTH) {
      source.fail(`definitions depend on one another more than ${MAX_DEPENDENCY_DEPTH} deep`);
    }
    this.underway.add(source);
    const result = compile();
    this.underway.delete(source);
    this.results.set(source, result);
    return result;
  }

  /** A type's key. Getting it does not compile the type, so a type can contain elements of its own type. */
  keyOf(source: SourceElement): string {
    const isNamed = source.isGlobal && this.definitions.all('type').get(source.name) === source;
    const key = this.keys.get(source) ?? (isNamed ? typeKey(source.name) : anonymousTypeKey(this.keys.size));
    this.keys.set(source, key);
    this.typeSources.set(key, source);
    return key;
  }

  /** The key of the type that a QName refers to. */
  typeNamed(referrer: SourceElement, text: string): string {
    const builtIn = typeKey(referrer.resolve(text));
    return BUILT_IN_TYPES.has(builtIn) ? builtIn : this.keyOf(this.definitions.find('type', referrer, text));
  }

  /** The key of the type that `owner` names in `attribute`, or defines inline. */
  typeOf(owner: SourceElement, attribute: string): string | undefined {
    const text = owner.get(attribute);
    const inline = owner.child('simpleType', 'complexType');
    if (text === undefined) return inline && this.keyOf(inline);
    if (inline) inline.fail(`${owner.written} cannot have both the attribute ${attribute} and a type of its own`);
    return this.typeNamed(owner, text);
  }

  simple(key: string, referrer: SourceElement): string {
    const kind = BUILT_IN_TYPES.get(key)?.kind ?? this.typeSources.get(key)?.tag;
    if (kind?.startsWith('complex'))
      referrer.fail(`${this.labelOf(key)} is a complex type; a simple one is needed here`);
    return key;
  }

  checkNotFinal(key: string, method: Derivation | 'list' | 'union', referrer: SourceElement): void {
    const source = this.typeSources.get(key);
    if (source?.isGlobal && source.controls('final', [method]).length > 0) {
      referrer.fail(`${this.labelOf(key)} is final for ${method}`);
    }
  }

  labelOf(key: string): string {
    const builtIn = BUILT_IN_TYPES.get(key)?.name;
    return builtIn ? typeLabel(builtIn) : (this.typeSources.get(key)?.get('name') ?? 'an anonymous type');
  }

  private load(key: string): SchemaRecord | undefined {
    const source = this.typeSources.get(key);
    if (source && !this.records.has(key)) {
      const type = this.once(source, () => this.compileType(this, source));
      const parts = type.kind === 'simple' ? [type.base, type.itemType, ...(type.memberTypes ?? [])] : [type.base];
      const depth = 1 + parts.reduce((most, part = '') => Math.max(most, this.depths.get(part) ?? 0), 0);
      if (depth > MAX_DEPENDENCY_DEPTH) source.fail(`this type is derived in more than ${MAX_DEPENDENCY_DEPTH} steps`);
      this.depths.set(key, depth);
      this.records.set(key, type);
    }
    return this.records.get(key);
  }
}
