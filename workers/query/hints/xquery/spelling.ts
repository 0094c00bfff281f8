// Decides how a query should write the names that the documents have, and which declaration it then needs.

import type { Name } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import type { AxisStep } from '../../plan/expressions.ts';
import { isNamed, type Repair } from './repairs.ts';
import type { Finding, Survey } from './survey.ts';

export interface Spelling {
  /** The name as the query should write it. */
  written: string;
  declaration?: string;
}

const DEFAULT_DECLARATION = /\bdeclare\s+default\s+element\s+namespace\b/;

export const stringLiteral = (text: string): string => `"${text.replaceAll('&', '&amp;').replaceAll('"', '""')}"`;

/** What stands before the local name in a step: `p:`, `*:`, `Q{uri}` or nothing. */
export function qualifierOf({ at, test }: AxisStep): string {
  const text = at.module.text.slice(at.from, at.to);
  const before = text.slice(0, text.lastIndexOf(test.localName ?? '*'));
  return /Q\{[^{}]*\}$|[^\s/@:()]+:$/.exec(before)?.[0] ?? '';
}

/** Whether the step's name takes the default namespace of elements. */
export const isUnprefixedElement = (step: AxisStep): boolean =>
  isNamed(step) && step.test.nodeKind === Kind.Element && qualifierOf(step) === '';

const followsProlog = ({ step, isUnderXmlns }: Finding): boolean => isUnprefixedElement(step) && !isUnderXmlns;

export class Speller {
  /** Whether the prolog declares a default namespace already, since it can do so only once. */
  readonly hasDefaultDeclaration: boolean;
  /** A default namespace that would mend some paths and break none. */
  private readonly wantedDefault: string | undefined;
  private readonly constructsUnprefixed: boolean;
  private readonly newPrefixes = new Map<string, string>();

  constructor(query: string, { findings, constructsUnprefixed }: Survey) {
    this.hasDefaultDeclaration = DEFAULT_DECLARATION.test(query);
    this.constructsUnprefixed = constructsUnprefixed;
    const affected = [...findings.values()].filter(followsProlog);
    const meant = affected.flatMap(({ step, fault }) =>
      fault?.repair?.step.test.nodeKind === Kind.Element ? { step, name: fault.repair.name } : [],
    );
    const breaksSome =
      affected.some(({ isMatched }) => isMatched) ||
      meant.some(({ step, name }) => name.namespace === step.test.namespace);
    const inNamespaces = meant.map(({ name }) => name).filter(({ namespace }) => namespace !== '');
    // The documents' own default namespace is the likeliest to be meant.
    const first = inNamespaces.find(({ prefix }) => prefix === '') ?? inNamespaces[0];
    this.wantedDefault = breaksSome ? undefined : first?.namespace;
  }

  /** Whether a default namespace would mend the step, but would also change the elements that the query constructs. */
  avoidsDefault(finding: Finding, repair: Repair): boolean {
    return this.constructsUnprefixed && this.suitsDefault(finding, repair);
  }

  spell(finding: Finding, repair: Repair): Spelling {
    const { step, namespaces } = finding;
    const { namespace, localName } = repair.name;
    const qualifier = qualifierOf(step);
    const unprefixedMeans = repair.step.test.nodeKind === Kind.Element ? (namespaces.get('') ?? '') : '';
    if (qualifier !== '' && (step.test.namespace ?? namespace) === namespace) return { written: qualifier + localName };
    if (namespace === unprefixedMeans) return { written: localName };
    if (namespace === '') return { written: `Q{}${localName}` };
    const [bound] = [...namespaces].find(([prefix, uri]) => prefix !== '' && uri === namespace) ?? [];
    if (bound) return { written: `${bound}:${localName}` };
    if (this.suitsDefault(finding, repair) && !this.constructsUnprefixed)
      return { written: localName, declaration: `declare default element namespace ${stringLiteral(namespace)};` };
    const prefix = this.newPrefixFor(repair.name, namespaces);
    return {
      written: `${prefix}:${localName}`,
      declaration: `declare namespace ${prefix} = ${stringLiteral(namespace)};`,
    };
  }

  private suitsDefault(finding: Finding, { step, name }: Repair): boolean {
    return followsProlog(finding) && step.test.nodeKind === Kind.Element && name.namespace === this.wantedDefault;
  }

  /** The documents' own prefix, if that is free. */
  private newPrefixFor({ prefix: own, namespace }: Name, bound: Finding['namespaces']): string {
    const chosen = this.newPrefixes.get(namespace);
    if (chosen) return chosen;
    const taken = new Set([...bound.keys(), ...this.newPrefixes.values()]);
    let prefix = own || 'ns';
    for (let number = 2; taken.has(prefix); number++) prefix = `${own || 'ns'}${number}`;
    this.newPrefixes.set(namespace, prefix);
    return prefix;
  }
}
