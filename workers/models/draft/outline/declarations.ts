// Reads a compiled XSD or DTD as a draft needs it: for each type, which elements and attributes it may hold, and
// whether each is required or may repeat. Names are expanded, also those of a DTD.

import { spend } from '../../../budget/task-budget.ts';
import { expandedName, namespacePart } from '../../../nodes/expanded-names.ts';
import {
  type AttributeUse,
  type ComplexType,
  type ElementDeclaration,
  elementKey,
  type LeafParticle,
  type Particle,
} from '../../../schema/components.ts';
import type { Schema } from '../../../schema/schema.ts';
import type { StoredSchema } from '../../../schema/stored.ts';
import { XML_NAMESPACE } from '../../../xml/namespaces.ts';
import type { Survey } from '../survey/survey.ts';
import { ANY_NAMESPACE, isPlumbing } from './outline.ts';

export interface DeclaredElement extends ElementDeclaration {
  min: number;
  max: number;
}

export interface DeclaredType {
  key: string;
  name: string | undefined;
  documentation: string | undefined;
  /** A type that names no children but allows any counts as `mixed`. A DTD's `(#PCDATA)` counts as `simple`. */
  content: ComplexType['content'];
  /** The key of the type of its text, if its content is simple and it has one. */
  simpleType: string | undefined;
  attributes: AttributeUse[];
  children: DeclaredElement[];
  allowsOtherAttributes: boolean;
  allowsOtherChildren: boolean;
}

const TARGET_NAMESPACE = /\stargetNamespace\s*=\s*(["'])(.*?)\1/;

type Counts = Map<string, DeclaredElement>;

const leavesOf = (particle: Particle): LeafParticle[] =>
  'particles' in particle ? particle.particles.flatMap(leavesOf) : [particle];

export class Declarations {
  readonly schema: Schema;
  private readonly stored: StoredSchema;
  private readonly survey: Survey;
  private readonly types = new Map<string, DeclaredType>();
  private readonly fetched = new Set<string>();
  /** The namespaces that a DTD's fixed or default `xmlns` attributes give, by prefix. */
  private readonly bindings = new Map([['xml', XML_NAMESPACE]]);

  constructor(stored: StoredSchema, survey: Survey) {
    this.stored = stored;
    this.schema = stored.components;
    this.survey = survey;
    for (const attributes of stored.dtd?.attributeLists.values() ?? []) {
      for (const { name, defaultValue } of attributes.values()) {
        const prefix = /^xmlns(?::(.+))?$/.exec(name);
        if (prefix && defaultValue && !this.bindings.has(prefix[1] ?? ''))
          this.bindings.set(prefix[1] ?? '', defaultValue);
      }
    }
  }

  /** The declaration of a root element that a document has. */
  root(name: string): DeclaredElement | undefined {
    const written = this.schema.isDtd ? this.schema.globals.elements.find((own) => this.expand(own) === name) : name;
    return written === undefined ? undefined : this.globals([written])[0];
  }

  /** The elements of the main file's namespace that no other element can hold, and so are meant to be roots. */
  likelyRoots(): DeclaredElement[] {
    const names = this.schema.globals.elements;
    const home = this.schema.isDtd ? '' : (TARGET_NAMESPACE.exec(this.stored.fileText(0))?.[2] ?? '');
    const own = names.filter((name) => namespacePart(name) === home);
    const candidates = this.globals(own.length > 0 ? own : names);
    if (candidates.length <= 1) return candidates;
    const held = new Set<string>();
    const reached = new Set(candidates.map(({ type }) => type));
    for (const key of reached) {
      for (const { name, type } of this.type(key).children) {
        if (type !== key) held.add(name);
        reached.add(type);
      }
    }
    const free = candidates.filter(({ name }) => !held.has(name));
    const structured = free.filter(({ type }) => this.type(type).children.length > 0);
    return structured.length > 0 ? structured : (free.length > 0 ? free : candidates).slice(0, 1);
  }

  type(key: string): DeclaredType {
    const type = this.types.get(key) ?? this.read(key);
    this.types.set(key, type);
    return type;
  }

  private read(key: string): DeclaredType {
    const definition = this.schema.definition(key);
    const complex = definition.kind === 'complex' ? definition : undefined;
    const leaves = complex?.particle ? leavesOf(complex.particle) : [];
    this.prefetch(leaves.flatMap((leaf) => (leaf.kind === 'ref' ? elementKey(leaf.name) : [])));
    const children = complex?.particle ? [...this.count(complex.particle).values()].filter(({ max }) => max > 0) : [];
    this.prefetch([...children, ...(complex?.attributes ?? [])].map(({ type }) => type));
    const allowsOtherChildren = leaves.some(({ kind }) => kind === 'any');
    let content = complex?.content ?? 'simple';
    if (children.length === 0 && allowsOtherChildren) content = 'mixed';
    else if (children.length === 0 && content === 'mixed') content = 'simple';
    return {
      key,
      name: definition.name,
      documentation: definition.documentation,
      content,
      simpleType: complex ? complex.simpleType : key,
      attributes: (complex?.attributes ?? [])
        .filter(({ name }) => !/^xmlns(?::|$)/.test(name))
        .map((use) => (use.name.includes(':') ? { ...use, name: this.expand(use.name) } : use))
        .filter(({ name }) => !isPlumbing(name)),
      children,
      allowsOtherAttributes: complex?.attributeWildcard !== undefined,
      allowsOtherChildren,
    };
  }

  /** How often each element can occur in a particle, at least and at most. */
  private count(particle: Particle): Counts {
    const isChoice = particle.kind === 'choice' || particle.kind === 'ref';
    const branches = this.branchesOf(particle);
    const counts: Counts = new Map();
    const branchCounts = new Map<string, number>();
    for (const element of branches.flat()) {
      spend(4);
      const { name, min, max } = element;
      const known = counts.get(name);
      branchCounts.set(name, (branchCounts.get(name) ?? 0) + 1);
      if (!known) counts.set(name, { ...element });
      else if (isChoice) Object.assign(known, { min: Math.min(known.min, min), max: Math.max(known.max, max) });
      else Object.assign(known, { min: known.min + min, max: known.max + max });
    }
    for (const element of counts.values()) {
      element.min *= isChoice && branchCounts.get(element.name) !== branches.length ? 0 : particle.min;
      element.max = element.max && particle.max !== 0 ? element.max * (particle.max ?? Infinity) : 0;
    }
    return counts;
  }

  private branchesOf(particle: Particle): DeclaredElement[][] {
    if ('particles' in particle) return particle.particles.map((inner) => [...this.count(inner).values()]);
    if (particle.kind === 'any') return [];
    if (particle.kind === 'element') return [[{ ...particle.element, min: 1, max: 1 }]];
    const head = this.schema.element(particle.name);
    return this.globals([particle.name, ...(head?.substitutes ?? [])]).map((element) => [
      { ...element, documentation: (element.name === head?.name && particle.documentation) || element.documentation },
    ]);
  }

  private globals(names: string[]): DeclaredElement[] {
    this.prefetch(names.map(elementKey));
    return names.flatMap((name) => {
      const element = this.schema.element(name);
      return element && !element.abstract ? { ...element, name: this.expand(name), min: 1, max: 1 } : [];
    });
  }

  private prefetch(keys: string[]): void {
    const wanted = keys.filter((key) => !this.fetched.has(key));
    for (const key of wanted) this.fetched.add(key);
    if (wanted.length > 1) this.stored.prefetch(wanted);
  }

  private expand(name: string): string {
    if (!this.schema.isDtd) return name;
    const colon = name.indexOf(':');
    const namespace = this.bindings.get(name.slice(0, Math.max(0, colon))) ?? (colon < 0 ? '' : ANY_NAMESPACE);
    return this.survey.expansions.get(name) ?? expandedName(namespace, name.slice(colon + 1));
  }
}
