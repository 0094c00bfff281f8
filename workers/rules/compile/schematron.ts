// Compiles an ISO Schematron schema (ISO/IEC 19757-3) for one phase.

import { XylemError } from '../../protocol/errors.ts';
import type { Expression, GlobalVariable, Variable } from '../../query/plan/expressions.ts';
import { isNcName } from '../../xml/characters.ts';
import { bindingFault } from '../../xml/namespaces.ts';
import type { Pattern, RulePlan } from '../rule-plan.ts';
import { Inclusion } from '../source/inclusion.ts';
import type { RuleFiles } from '../source/rule-files.ts';
import { SCHEMATRON, type SourceElement, XSLT } from '../source/source-element.ts';
import { Declarations } from '../xslt/declarations.ts';
import { Expressions, type Scope } from './expressions.ts';
import { NOWHERE, sequence } from './quoting.ts';
import { compileRule, isAnnotation, isVariable, RICH_ATTRIBUTES, type RuleContext, variableValue } from './rules.ts';

export const ALL_PATTERNS = '#ALL';
export const DEFAULT_PHASE = '#DEFAULT';

const BINDINGS = ['xslt', 'xslt1', 'xslt2', 'xslt3', 'xpath', 'xpath2', 'xpath3', 'xpath31'];
const PARTS = ['ns', 'phase', 'pattern', 'rules', 'diagnostics', 'properties', 'let'].map((name) => `sch:${name}`);

const named = (elements: SourceElement[], wanted: string): SourceElement[] =>
  elements.filter(({ name }) => name === wanted);
const isAbstract = (element: SourceElement): boolean => element.token('abstract') === 'true';
const titleIn = (elements: SourceElement[]): string | undefined => named(elements, 'sch:title')[0]?.text.trim();
const isGlobal = (element: SourceElement): boolean => isVariable(element) || element.name === 'xsl:param';

/** A pattern that is not abstract. One that instantiates an abstract pattern has that one's children. */
interface Instance {
  source: SourceElement;
  /** The element whose `documents` applies. */
  definition: SourceElement;
  children: SourceElement[];
  scope: Scope;
}

/** The ids of the phases, and whether any has variables, and so can have faults that the others have not. */
export function phasesOf(files: RuleFiles): { id: string; hasVariables: boolean }[] {
  const inclusion = new Inclusion(files);
  return named(inclusion.childrenOf(files.root(0)), 'sch:phase').map((phase) => ({
    id: phase.required('id').trim(),
    hasVariables: inclusion.childrenOf(phase).some(isVariable),
  }));
}

export const compileSchematron = (files: RuleFiles, phase: string): RulePlan => new Compilation(files, phase).plan();

class Compilation {
  private readonly root: SourceElement;
  private readonly inclusion: Inclusion;
  private readonly parts: SourceElement[];
  private readonly namespaces: [string, string][];
  private readonly expressions: Expressions;
  private readonly phase: SourceElement | undefined;
  /** The element that declared each global variable: the schema, the phase or a pattern. */
  private readonly owners = new Map<string, SourceElement>();
  private readonly globals: { variable: GlobalVariable; element: SourceElement; scope: Scope }[] = [];

  constructor(files: RuleFiles, phase: string) {
    const root = files.root(0);
    if (root.namespace !== SCHEMATRON)
      root.fail(`Schematron 1.5 is not supported; use ISO Schematron, in the namespace ${SCHEMATRON}`);
    if (root.name !== 'sch:schema')
      root.fail(`expected sch:schema in the first file, found ${root.name}; put the rule set's main file first`);
    root.allowOnly(`queryBinding defaultPhase schemaVersion schematronEdition ${RICH_ATTRIBUTES}`);
    const binding = root.token('queryBinding')?.toLowerCase() ?? 'xslt';
    if (!BINDINGS.includes(binding))
      root.fail(`the query binding ${binding} is not supported; use xslt, xslt2 or xslt3`);
    this.root = root;
    this.inclusion = new Inclusion(files);
    this.parts = this.inclusion.childrenOf(root);
    this.parts.find((part) => !PARTS.includes(part.name) && part.namespace !== XSLT && !isAnnotation(part))?.refuse();
    this.namespaces = named(this.parts, 'sch:ns').map(namespaceOf);
    this.expressions = new Expressions(files, this.namespaces, /^(?:xslt1?|xpath)$/.test(binding));
    this.phase = this.findPhase(phase);
  }

  plan(): RulePlan {
    const { parts, expressions, root, phase } = this;
    const instances = named(parts, 'sch:pattern')
      .filter((pattern) => !isAbstract(pattern))
      .map((pattern) => this.instanceOf(pattern));
    const phaseChildren = phase ? this.inclusion.childrenOf(phase) : [];
    const active = this.activeAmong(instances);
    const isDeclaration = (element: SourceElement): boolean => element.namespace === XSLT && !isGlobal(element);
    const declarations = new Declarations(
      expressions,
      [...new Set([...parts, ...instances.flatMap(({ children }) => children)])].filter(isDeclaration),
    );
    const { instructions } = declarations;

    this.declareGlobals(root, parts, { variables: [], hasFocus: true });
    if (phase) this.declareGlobals(phase, phaseChildren, { variables: [], hasFocus: true });
    // A pattern's variables are global, so a rule may read those of a pattern that is not active.
    const hasPhaseVariables = named(parts, 'sch:phase').some((one) => this.inclusion.childrenOf(one).some(isVariable));
    for (const { source, children, scope } of hasPhaseVariables ? active : instances)
      this.declareGlobals(source, children, scope);
    declarations.compileBodies();
    for (const { variable, element, scope } of this.globals)
      variable.value = variableValue(instructions, element, scope);

    const context = {
      instructions,
      diagnostics: this.detailsIn('sch:diagnostics'),
      properties: this.detailsIn('sch:properties'),
    };
    const shared = [...named(parts, 'sch:rules'), ...named(parts, 'sch:pattern')].flatMap((parent) =>
      this.inclusion.childrenOf(parent),
    );
    return {
      source: root,
      title: titleIn(parts),
      phase: phase?.token('id'),
      namespaces: this.namespaces,
      patterns: active.map((instance) => this.compilePattern(context, instance, shared)),
      program: expressions.resolver.program(sequence([])),
      warnings: [...expressions.warnings],
    };
  }

  private findPhase(asked: string): SourceElement | undefined {
    const id = asked === DEFAULT_PHASE ? (this.root.token('defaultPhase') ?? ALL_PATTERNS) : asked;
    if (id === ALL_PATTERNS) return undefined;
    const phases = named(this.parts, 'sch:phase');
    const found = phases.find((phase) => phase.token('id') === id);
    if (found) return found;
    const known = [...phases.map((phase) => phase.token('id')), ALL_PATTERNS].join(', ');
    const fault = `there is no phase ${id}; there are: ${known}`;
    if (asked === DEFAULT_PHASE) this.root.fail(fault);
    throw new XylemError('BAD_USER_INPUT', `${this.root.file.uri}: ${fault}`);
  }

  /** Checks every phase, so that a fault in one is found when the rules are stored. */
  private activeAmong(instances: Instance[]): Instance[] {
    let active = instances;
    for (const phase of named(this.parts, 'sch:phase')) {
      phase.allowOnly(RICH_ATTRIBUTES);
      const children = this.inclusion.childrenOf(phase).filter((child) => !isVariable(child) && !isAnnotation(child));
      const ids = children.map((child) => {
        const id = child.name === 'sch:active' ? child.required('pattern').trim() : child.refuse();
        if (!instances.some(({ source }) => source.token('id') === id))
          this.expressions.warnings.add(child.remark(`there is no pattern with the id ${id}`));
        return id;
      });
      if (phase === this.phase) active = instances.filter(({ source }) => ids.includes(source.token('id') as string));
    }
    return active;
  }

  private instanceOf(source: SourceElement): Instance {
    source.allowOnly(`abstract is-a documents name ${RICH_ATTRIBUTES}`);
    const own = this.inclusion.childrenOf(source);
    const id = source.token('is-a');
    if (id === undefined)
      return { source, definition: source, children: own, scope: { variables: [], hasFocus: true } };
    const abstract =
      named(this.parts, 'sch:pattern').find((pattern) => isAbstract(pattern) && pattern.token('id') === id) ??
      source.fail(`there is no abstract pattern with the id ${id}`);
    own.find((child) => child.name !== 'sch:param' && !isAnnotation(child))?.refuse();
    const inherited = this.inclusion.childrenOf(abstract);
    const parameters = new Map(
      named([...inherited, ...own], 'sch:param').map((one) => [one.required('name').trim(), one.required('value')]),
    );
    return {
      source,
      definition: source.attribute('documents') === undefined ? abstract : source,
      children: [...own, ...inherited].filter(({ name }) => name !== 'sch:param'),
      scope: { variables: [], hasFocus: true, parameters },
    };
  }

  /** Where two patterns declare one name, each reads its own, and everything else reads the first. */
  private declareGlobals(owner: SourceElement, children: SourceElement[], scope: Scope): void {
    const { expressions } = this;
    const own = new Set<string>();
    const aliases = new Map<Variable, Expression>();
    for (const element of children.filter(isGlobal)) {
      const key = expressions.keyOf(element);
      const earlier = this.owners.get(key);
      if (own.has(key) || (earlier && earlier.name !== 'sch:pattern'))
        element.fail(`the variable $${key} is declared twice`);
      own.add(key);
      const variable: GlobalVariable = {
        name: expressions.nameOf(element),
        at: NOWHERE,
        type: undefined,
        isExternal: false,
        value: undefined,
      };
      this.globals.push({ variable, element, scope });
      if (earlier) aliases.set({ name: key }, { op: 'global', variable, operands: [], at: NOWHERE });
      else {
        this.owners.set(key, owner);
        expressions.resolver.declareVariable(variable);
      }
    }
    Object.assign(scope, { aliases, variables: [...aliases.keys()] });
  }

  private detailsIn(container: string): Map<string, SourceElement> {
    const details = named(this.parts, container).flatMap((parent) => this.inclusion.childrenOf(parent));
    return new Map(details.filter((one) => !isAnnotation(one)).map((one) => [one.required('id').trim(), one]));
  }

  /** `shared` has the rules of all patterns, since a rule may extend an abstract rule of another. */
  private compilePattern(
    context: RuleContext,
    { source, definition, children, scope }: Instance,
    shared: SourceElement[],
  ): Pattern {
    const { expressions } = this;
    children
      .find(
        (child) => child.name !== 'sch:rule' && child.namespace !== XSLT && !isVariable(child) && !isAnnotation(child),
      )
      ?.refuse();
    const abstractRule = (id: string): SourceElement | undefined =>
      named([...children, ...shared], 'sch:rule').find((rule) => isAbstract(rule) && rule.token('id') === id);
    const addresses = expressions.ifGiven(definition, 'documents', scope);
    return {
      source,
      id: source.token('id'),
      title: titleIn(children) ?? source.attribute('name'),
      documents: addresses && expressions.documentsAt(addresses, definition),
      rules: named(children, 'sch:rule')
        .filter((rule) => !isAbstract(rule))
        .map((rule) => compileRule(context, rule, this.inclusion.childrenOf(rule, abstractRule), scope)),
    };
  }
}

function namespaceOf(element: SourceElement): [string, string] {
  const [prefix, uri] = [element.required('prefix').trim(), element.required('uri').trim()];
  const fault = isNcName(prefix) ? bindingFault(prefix, uri) : `expected a prefix, found '${prefix}'`;
  return fault ? element.fail(fault) : [prefix, uri];
}
