// Writes a check's result in the Schematron Validation Report Language: ISO/IEC 19757-3, annex D.

import { reserveText } from '../../budget/task-budget.ts';
import type { Name } from '../../nodes/names.ts';
import { pathOf } from '../../query/trees/node-path.ts';
import { escapeAttribute, escapeText } from '../../xml/escapes.ts';
import type { Detail, RulePlan } from '../rule-plan.ts';
import type { SourceElement } from '../source/source-element.ts';
import type { Check, Finding } from './check.ts';

type Attributes = [name: string, value: string | undefined][];

export interface Checked {
  plan: RulePlan;
  check: Check;
}

const copied = (source: SourceElement | undefined, names: string): Attributes =>
  names.split(' ').map((name) => [name, source?.attribute(name)]);

function element(name: string, attributes: Attributes, content = ''): string {
  const written = attributes.map(([key, value]) => (value === undefined ? '' : ` ${key}="${escapeAttribute(value)}"`));
  const markup = `<svrl:${name}${written.join('')}${content ? `>${content}</svrl:${name}>` : '/>'}`;
  reserveText(markup.length);
  return markup;
}

const text = (value: string): string => element('text', [], escapeText(value));
const expandedName = ({ namespace, localName }: Name): string =>
  namespace ? `Q{${namespace}}${localName}` : localName;

/** Several rule sets give one report, with the title and phase of the first. */
export function writeSvrl(checks: Checked[]): string {
  const namespaces = new Map(checks.flatMap(({ plan }) => plan.namespaces));
  const lines = [...namespaces].map(([prefix, uri]) =>
    element('ns-prefix-in-attribute-values', Object.entries({ prefix, uri })),
  );
  for (const { plan, check } of checks) {
    for (const pattern of plan.patterns) {
      lines.push(element('active-pattern', Object.entries({ id: pattern.id, name: pattern.title })));
      for (const { rule, findings } of check.fired?.get(pattern) ?? []) {
        lines.push(element('fired-rule', [['context', rule.contextText], ...copied(rule.source, 'id role flag')]));
        for (const finding of findings) lines.push(findingElement(finding));
      }
    }
    for (const finding of check.findings) if (!finding.assertion) lines.push(findingElement(finding));
  }
  const [{ plan }] = checks;
  const attributes: Attributes = [
    ['xmlns:svrl', 'http://purl.oclc.org/dsdl/svrl'],
    ...Object.entries({ title: plan.title, phase: plan.phase }),
    ...copied(plan.source, 'schemaVersion'),
  ];
  return `${element('schematron-output', attributes, `${lines.map((line) => `\n  ${line}`).join('')}\n`)}\n`;
}

function findingElement(finding: Finding): string {
  const { assertion } = finding;
  const references = (kind: string, texts: string[], details: Detail[] = []): string[] =>
    texts.map((value, index) =>
      element(`${kind}-reference`, [[kind, details[index].id], ...details[index].attributes], text(value)),
    );
  const content = [
    ...references('diagnostic', finding.diagnostics, assertion?.diagnostics),
    ...references('property', finding.properties, assertion?.properties),
    text(finding.message),
  ];
  const attributes: Attributes = [
    ['test', assertion?.testText ?? ''],
    ['location', pathOf(finding, expandedName)],
    ...copied(assertion?.source, 'id role flag severity see'),
  ];
  return element(assertion?.isReport ? 'successful-report' : 'failed-assert', attributes, content.join(''));
}
