// Explains why paths in an XQuery select nothing, and what to write instead.

import { Kind } from '../../../nodes/node-table.ts';
import { placeAfter } from '../../../protocol/errors.ts';
import { ANY_NODE } from '../../items/sequence-types.ts';
import type { AxisStep, Program } from '../../plan/expressions.ts';
import { namesInScope } from '../../trees/scope.ts';
import type { RunOptions } from '../../xquery.ts';
import { absenceOf, listed, MAX_HINTS, namespaceInWords, spellingInWords } from '../names.ts';
import { type Reach, StepFollower } from './reach.ts';
import { isNamed, type Repair } from './repairs.ts';
import { isUnprefixedElement, qualifierOf, Speller } from './spelling.ts';
import { type Finding, Survey } from './survey.ts';

/** Steps that differ only in their names make one hint, such as all those that lack the same declaration. */
interface Advice {
  step: AxisStep;
  /** In it, `{names}` stands for the names as the documents have them, with "is" or "are". */
  reason: string;
  names: string[];
  /** What to write, for each step that must change. */
  rewritten: string[];
  declaration?: string;
}

/** More faults than this are not put into words, since only the first few hints are given. */
const MAX_FAULTS = 100;

export function xqueryHints(program: Program, run: RunOptions): string[] {
  const survey = surveyWithinStack(program, run);
  if (!survey) return [];
  const speller = new Speller(program.body.at.module.text, survey);
  const faulty = [...survey.findings.values()].filter(({ fault }) => fault);
  const advices = new Map<string, Advice>();
  for (const finding of faulty.sort((a, b) => a.step.at.from - b.step.at.from).slice(0, MAX_FAULTS)) {
    const advice = adviceOn(finding, speller);
    if (!advice) continue;
    const key = `${advice.reason} ${advice.declaration}`;
    const same = advices.get(key);
    same?.names.push(...advice.names);
    same?.rewritten.push(...advice.rewritten);
    if (!same) advices.set(key, advice);
  }
  const hints = [...advices.values()].slice(0, MAX_HINTS).map((advice) => inWords(advice, speller));
  const { inEmptyCollection } = survey;
  if (inEmptyCollection) hints.unshift(`${placeOf(inEmptyCollection)}: The collection has no documents.`);
  return hints.slice(0, MAX_HINTS);
}

/** A query that has run must not fail for its hints, though a chain of its functions is too long to follow. */
function surveyWithinStack(program: Program, run: RunOptions): Survey | undefined {
  try {
    return new Survey(program, run);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function adviceOn(finding: Finding, speller: Speller): Advice | undefined {
  const { step, fault } = finding;
  if (!fault) return undefined;
  const { from, repair } = fault;
  if (!repair) {
    const reason = isNamed(step) ? absenceIn(from, step) : textOfAttribute(from, step);
    return reason === undefined ? undefined : { step, reason, names: [], rewritten: [] };
  }
  const { name } = repair;
  const { written, declaration } = speller.spell(finding, repair);
  const isAttribute = repair.step.test.nodeKind === Kind.Attribute;
  const isDeeper = repair.step.isAtAnyDepth !== step.isAtAnyDepth;
  const isOtherKind = repair.step.test.nodeKind !== step.test.nodeKind;
  const reasons = [
    spellingInWords(name, step.test.localName as string),
    isOtherKind ? `${name.localName} is an ${isAttribute ? 'attribute' : 'element'}.` : '',
    isDeeper ? `${name.localName} occurs at another depth.` : '',
    namespaceReason(finding, repair),
    declaration && speller.avoidsDefault(finding, repair)
      ? 'A default namespace would also apply to the elements that the query constructs.'
      : '',
  ];
  const isRelative = step.at.module.text[step.at.from] !== '/';
  const replacement = `${isDeeper ? (isRelative ? './/' : '//') : ''}${isAttribute ? '@' : ''}${written}`;
  const isUnchanged = !isDeeper && !isOtherKind && written === qualifierOf(step) + step.test.localName;
  return {
    step,
    reason: reasons.filter(Boolean).join(' '),
    names: [name.localName],
    rewritten: isUnchanged ? [] : [replacement],
    declaration,
  };
}

function namespaceReason({ step, isUnderXmlns }: Finding, { name, step: repaired }: Repair): string {
  const asked = step.test.namespace;
  const isPlainAttribute = repaired.test.nodeKind === Kind.Attribute && name.namespace === '';
  if (asked === null || asked === name.namespace || (isPlainAttribute && isUnprefixedElement(step))) return '';
  const actual = `{names} in ${namespaceInWords(name.namespace)}`;
  const qualifier = qualifierOf(step);
  if (qualifier !== '') return `${actual}, but ${qualifier} stands for ${namespaceInWords(asked)}.`;
  if (asked === '') return `${actual}, but a name with no prefix is in no namespace.`;
  return isUnderXmlns
    ? `${actual}, but a constructor's xmlns="${asked}" also applies to the paths inside it.`
    : `${actual}, but a name with no prefix is in the default namespace, ${asked}.`;
}

function absenceIn({ documents }: Reach, { test, at }: AxisStep): string {
  const [kind, localName] = [test.nodeKind as Kind, test.localName as string];
  const isMeant = ({ namespace }: { namespace: string }): boolean => (test.namespace ?? namespace) === namespace;
  if (!namesInScope(documents, kind, (name) => name.localName === localName).some(isMeant))
    return absenceOf(documents, kind, localName);
  return `${at.module.text.slice(at.from, at.to)} selects nothing here. The documents have ${localName} only in other places.`;
}

function textOfAttribute(from: Reach, step: AxisStep): string | undefined {
  if (step.test.nodeKind !== Kind.Text) return undefined;
  const test = { ...ANY_NODE, nodeKind: Kind.Attribute };
  const attributes = new StepFollower().follow(from, { ...step, axis: 'self', isAtAnyDepth: false, test });
  return attributes.nodes.size === from.nodes.size
    ? 'An attribute has no text node. Write string() in place of text().'
    : undefined;
}

/** Where the step starts, after its slashes. */
function placeOf({ at: { module, from, to } }: AxisStep): string {
  const slashes = /^\/*\s*/.exec(module.text.slice(from, to))?.[0].length ?? 0;
  const { line, column } = placeAfter(module.text.slice(0, from + slashes));
  return `Line ${line}, column ${column}`;
}

function inWords({ step, reason, names, rewritten, declaration }: Advice, speller: Speller): string {
  const distinct = [...new Set(names)];
  const sentences = [reason.replace('{names}', () => `${listed(distinct)} ${distinct.length > 1 ? 'are' : 'is'}`)];
  if (rewritten.length > 0) sentences.push(`Write ${listed([...new Set(rewritten)])} instead.`);
  const replacesOne = speller.hasDefaultDeclaration && declaration?.startsWith('declare default');
  if (declaration)
    sentences.push(`${replacesOne ? 'Change the declaration to' : 'Add before the query'}: ${declaration}`);
  return `${placeOf(step)}: ${sentences.join(' ')}`;
}
