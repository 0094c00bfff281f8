// The outline of documents that have a schema. A schema of ordinary size is shown whole. Of a huge one, whatever would
// only crowd the API is shown once a document uses it.

import { spend } from '../../../budget/task-budget.ts';
import { expandedName } from '../../../nodes/expanded-names.ts';
import { XSI_NAMESPACE } from '../../../schema/components.ts';
import type { StoredSchema } from '../../../schema/stored.ts';
import { ALWAYS, byText, DOCUMENT, NEVER, type Observed, type Survey, united } from '../survey/survey.ts';
import { Declarations, type DeclaredElement, type DeclaredType } from './declarations.ts';
import { declaredValue, described, mayReadAsNull, typeNameOf } from './declared-values.ts';
import { ObservedOutline, observedAttributes } from './observed-outline.ts';
import type { Content, ElementPart, Part, Shape } from './outline.ts';

/** A schema is huge if its roots lead to more elements and attributes than this. */
const MAX_WHOLE_PARTS = 1500;
/** Of a huge schema, the types nearest to the roots show all their children, until there are this many. */
const MAX_SHOWN_CHILDREN = 3000;
/** A type with more children than this allows nearly anything anywhere, so its list of them says little. */
const MAX_CHILDREN_OF_TYPE = 80;
/** More elements than this that nothing refers to are a library of parts, and not kinds of document. */
const MAX_UNUSED_ROOTS = 8;
const XSI_TYPE = expandedName(XSI_NAMESPACE, 'type');

export class DeclaredOutline {
  readonly roots: ElementPart[];
  private readonly declarations: Declarations;
  private readonly survey: Survey;
  private readonly observed: ObservedOutline;
  /** False if some documents have another schema, so that nothing is sure to be there. */
  private readonly bindsAll: boolean;
  /** By the key of a type: where documents have elements of it. */
  private readonly uses = new Map<string, Observed[]>();
  private readonly isHuge: boolean;
  private readonly typesShownWhole = new Set<string>();
  private readonly shapes = new Map<string, Shape>();

  constructor(schema: StoredSchema, survey: Survey, bindsAll: boolean) {
    this.declarations = new Declarations(schema, survey);
    this.survey = survey;
    this.observed = new ObservedOutline(survey);
    this.bindsAll = bindsAll;
    const used = survey.childrenOf(DOCUMENT).sort((a, b) => byText(a.since, b.since) || byText(a.name, b.name));
    const likely = this.declarations.likelyRoots();
    const promised = likely.length <= MAX_UNUSED_ROOTS || used.length === 0 ? likely.slice(0, MAX_UNUSED_ROOTS) : [];
    const roots = new Map(promised.map((root) => [root.name, root]));
    for (const place of used) {
      const root = this.declarations.root(place.name);
      if (root) roots.set(root.name, root);
    }
    this.traceUses(used.flatMap((place) => (roots.has(place.name) ? [[roots.get(place.name), place]] : [])) as Use[]);
    this.isHuge = this.countParts([...roots.values()]) > MAX_WHOLE_PARTS;
    this.chooseTypesShownWhole([...roots.values()]);
    const places = united(used);
    this.roots = [
      ...Array.from(roots.values(), (root) =>
        this.element(
          root,
          places.get(root.name),
          promised.some(({ name }) => name === root.name),
        ),
      ),
      ...used.filter(({ name }) => !roots.has(name)).map((place) => this.observed.element(place)),
    ];
  }

  private traceUses(pending: Use[]): void {
    const traced = new Set<string>();
    for (const [{ type, name }, place] of pending) {
      spend(8);
      const uses = this.uses.get(type) ?? [];
      uses.push(place);
      this.uses.set(type, uses);
      if (traced.has(`${type} ${name}`)) continue;
      traced.add(`${type} ${name}`);
      const declared = new Map(this.declarations.type(type).children.map((child) => [child.name, child]));
      for (const child of this.survey.childrenOf(name)) {
        const declaration = declared.get(child.name);
        if (declaration) pending.push([declaration, child]);
      }
    }
  }

  /** Stops counting once the schema is known to be huge. */
  private countParts(roots: DeclaredElement[]): number {
    let count = 0;
    const reached = new Set(roots.map(({ type }) => type));
    for (const key of reached) {
      for (const child of this.declarations.type(key).children) {
        const { attributes, content } = this.declarations.type(child.type);
        count += 1 + attributes.length;
        if (count > MAX_WHOLE_PARTS) return count;
        if (content === 'elements') reached.add(child.type);
      }
    }
    return count;
  }

  /** One root after another, the oldest first, so that a new kind of document takes nothing from the others. */
  private chooseTypesShownWhole(roots: DeclaredElement[]): void {
    let room = MAX_SHOWN_CHILDREN;
    for (const root of roots) {
      const reached = new Set([root.type]);
      for (const key of reached) {
        const { children } = this.declarations.type(key);
        if (this.typesShownWhole.has(key) || children.length > Math.min(room, MAX_CHILDREN_OF_TYPE)) continue;
        room -= children.length;
        this.typesShownWhole.add(key);
        for (const { type } of children) if (this.declarations.type(type).content === 'elements') reached.add(type);
      }
    }
  }

  private element(declared: DeclaredElement, observed: Observed | undefined, isPromised: boolean): ElementPart {
    const type = this.declarations.type(declared.type);
    const since = isPromised ? ALWAYS : (observed?.since ?? NEVER);
    const content = this.contentOf(type, declared.name, observed);
    const hasNoValue = declared.nillable || declared.value !== undefined || mayReadAsNull(content.value, observed);
    return {
      name: declared.name,
      since,
      isRequired: this.bindsAll && declared.min > 0 && !hasNoValue,
      documentation: described(declared.documentation),
      repeatsSince: declared.max > 1 ? ALWAYS : NEVER,
      ...content,
      shape: () => this.shape(type, declared),
    };
  }

  private contentOf(type: DeclaredType, holder: string, observed: Observed | undefined): Content {
    const { schema } = this.declarations;
    const attributes = type.attributes.flatMap((use): Part[] => {
      const seen = observed?.attributes.get(use.name);
      const since = use.required || !this.isHuge ? ALWAYS : seen?.since;
      if (since === undefined) return [];
      const value = declaredValue(schema, use.type, use.name, seen);
      const isRequired = this.bindsAll && use.required === true && !mayReadAsNull(value, seen);
      return [{ name: use.name, since, isRequired, documentation: described(use.documentation), value }];
    });
    if (observed && (type.allowsOtherAttributes || observed.attributes.has(XSI_TYPE))) {
      const isUndeclared = ({ name }: Part): boolean => !type.attributes.some((use) => use.name === name);
      attributes.push(...observedAttributes(observed).filter(isUndeclared));
    }
    const { content } = type;
    const extendedSince = observed?.attributes.has(XSI_TYPE) ? observed.childrenSince : NEVER;
    return {
      attributes,
      textSince: content === 'simple' || content === 'mixed' ? ALWAYS : NEVER,
      childrenSince: content === 'elements' || content === 'mixed' ? ALWAYS : extendedSince,
      value: content === 'simple' ? declaredValue(schema, type.simpleType, holder, observed) : 'String',
    };
  }

  private shape(type: DeclaredType, element: DeclaredElement): Shape {
    const typeName = this.declarations.schema.isDtd ? undefined : typeNameOf(type.name);
    const known = this.shapes.get(type.key);
    if (known) return known;
    const uses = this.uses.get(type.key) ?? [];
    const whole = united(uses.map((use) => ({ ...use, name: '' }))).get('');
    const held = united([...new Set(uses.map(({ name }) => name))].flatMap((name) => this.survey.childrenOf(name)));
    const isWhole = !this.isHuge || this.typesShownWhole.has(type.key);
    const children = type.children
      .filter(({ name, min }) => isWhole || min > 0 || held.has(name))
      .map((child) => this.element(child, held.get(child.name), isWhole || child.min > 0));
    const isOpen = type.allowsOtherChildren || !isWhole;
    if (type.allowsOtherChildren || whole?.attributes.has(XSI_TYPE)) {
      for (const { name } of type.children) held.delete(name);
      for (const child of held.values()) children.push(this.observed.element(child));
    }
    const shape: Shape = {
      key: type.key,
      since: ALWAYS,
      name: typeName ?? element.name,
      documentation: described(type.documentation ?? (typeName ? undefined : element.documentation)),
      ...this.contentOf(type, element.name, whole),
      children,
      isOpen,
    };
    this.shapes.set(type.key, shape);
    return shape;
  }
}

type Use = [DeclaredElement, Observed];
