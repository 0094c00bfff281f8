// Writes a plan on one line, so that a test can say what a query becomes.

import { QName } from '../../../../workers/query/items/atomic.ts';
import { stringOf } from '../../../../workers/query/items/canonical.ts';
import { writeItemType, writeSequenceType } from '../../../../workers/query/items/sequence-types.ts';

/** Different variables that have the same name are told apart by primes. */
export function outline(expression) {
  const seen = [];

  function variable(one) {
    if (!seen.includes(one)) seen.push(one);
    return `$${one.name}${"'".repeat(seen.filter(({ name }) => name === one.name).indexOf(one))}`;
  }

  function step({ isAtAnyDepth, axis, test, predicates }) {
    const filters = predicates.map((predicate) => `[${write(predicate)}]`).join('');
    return `${isAtAnyDepth ? '//' : ''}${axis === 'child' ? '' : `${axis}::`}${writeItemType(test)}${filters}`;
  }

  const assignments = (list) => list.map((one) => `${variable(one.variable)}=${write(one.value)}`).join(' ');

  function clause(one) {
    if (one.op === 'for') return `for ${variable(one.variable)} ${write(one.source)}`;
    if (one.op === 'let') return `let ${assignments([one])}`;
    if (one.op === 'where') return `where ${write(one.condition)}`;
    if (one.op === 'groupBy') return `group ${assignments(one.keys)} with ${assignments(one.members)}`;
    return one.op;
  }

  function write(node) {
    if (node.op === 'contextItem') return '.';
    if (node.op === 'root') return '/';
    if (node.op === 'variable') return variable(node.variable);
    if (node.op === 'global') return `global:${node.variable.name.localName}`;
    if (node.op === 'functionReference') return `${node.name.localName}#${node.arity}`;
    if (node.op === 'literal') {
      const { value } = node;
      if (value instanceof QName) return (value.namespace && `Q{${value.namespace}}`) + value.localName;
      return typeof value === 'string' ? JSON.stringify(value) : stringOf(value);
    }
    const type = node.type?.item ? writeSequenceType(node.type) : node.type;
    const parts = [
      ...(node.clauses ?? []).map(clause),
      ...node.operands.map(write),
      ...(node.steps ?? []).map(step),
      ...(node.placeholders ?? []).map((index) => `?${index}`),
      ...(type ? [type] : []),
    ];
    return `${node.operator ?? node.name ?? node.callee?.name.localName ?? node.op}(${parts.join(', ')})`;
  }

  return write(expression);
}
