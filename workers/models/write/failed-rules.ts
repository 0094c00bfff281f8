// Finds the Schematron assertion behind a violation, since its test says which nodes it reads.

import type { Violation } from '../../protocol/errors.ts';
import type { Assertion } from '../../rules/rule-plan.ts';
import type { RuleSet } from '../../rules/rule-set.ts';

/** The assertion's test and the variables of its rule, as they are written. Undefined for a violation of the schema. */
export function testBehind(ruleSets: RuleSet[], { rule: id, message }: Violation): string | undefined {
  // An assertion with no id is known by its message, apart from the values that are put into that.
  const hasMessage = ({ source, testText }: Assertion): boolean => {
    const parts = source.content.flatMap((part) => (typeof part === 'string' ? collapse(part) || [] : []));
    return (parts.length > 0 ? parts : [collapse(testText)]).every((part) => message.includes(part));
  };
  const tests = ruleSets
    .flatMap((ruleSet) => ruleSet.inPhase().plan.patterns)
    .flatMap(({ rules }) => rules)
    .flatMap(({ assertions, source }) => {
      const failed = assertions.filter((one) => one.source.token('id') === id && (id !== undefined || hasMessage(one)));
      const variables = failed.length > 0 ? source.children.flatMap((child) => child.attribute('value') ?? []) : [];
      return [...failed.map(({ testText }) => testText), ...variables];
    });
  return tests.length > 0 ? tests.join(' ') : undefined;
}

const collapse = (text: string): string => text.replace(/\s+/g, ' ').trim();
