// Which documents a call of collection() or doc() reads, where that is plain without running the query.

import { spend } from '../../../budget/task-budget.ts';
import { XylemError } from '../../../protocol/errors.ts';
import type { Expression, ExpressionOf, GlobalVariable, Program, Variable } from '../../plan/expressions.ts';
import type { RunOptions } from '../../xquery.ts';
import { type Reach, reachOfDocuments } from './reach.ts';

/** Variables that are defined by one another can make a string of any length. */
const MAX_DEPTH = 4;
const MAX_LENGTH = 4096;

export class Sources {
  /** The value of each `let` variable that has been met. */
  readonly lets = new Map<Variable, Expression>();
  private readonly program: Program;
  private readonly run: RunOptions;

  constructor(program: Program, run: RunOptions) {
    this.program = program;
    this.run = run;
  }

  readBy({ name, operands: [argument], context }: ExpressionOf<'call'>): Reach | undefined {
    const { store } = this.run;
    if (!argument) return reachOfDocuments(ifPermitted(() => store.collection()));
    const address = this.stringOf(argument, 0);
    if (address === undefined) return undefined;
    if (name === 'fn:collection') return reachOfDocuments(ifPermitted(() => store.collection(address)));
    return context.baseUri === undefined ? reachOfDocuments(ifPermitted(() => store.document(address))) : undefined;
  }

  /** The value that the request gives to an external variable. */
  givenValueOf({ name, isExternal }: GlobalVariable): unknown {
    const { variables = [], sequences = [] } = this.run;
    const given = [...variables, ...sequences].find(([written]) => {
      const other = this.program.variableNames.get(written);
      return other?.localName === name.localName && other.namespace === name.namespace;
    });
    return isExternal ? given?.[1] : undefined;
  }

  /** The expression's value, if it is a string made of literals and the request's variables. */
  private stringOf(expression: Expression | undefined, depth: number): string | undefined {
    spend(1);
    if (!expression || depth > MAX_DEPTH) return undefined;
    if (expression.op === 'literal') return typeof expression.value === 'string' ? expression.value : undefined;
    if (expression.op === 'variable') return this.stringOf(this.lets.get(expression.variable), depth + 1);
    if (expression.op === 'global') {
      const given = this.givenValueOf(expression.variable);
      if (given === undefined) return this.stringOf(expression.variable.value, depth + 1);
      return typeof given === 'string' ? given : undefined;
    }
    if (expression.op !== 'call' || expression.name !== 'fn:concat') return undefined;
    let text = '';
    for (const operand of expression.operands) {
      const part = this.stringOf(operand, depth + 1);
      if (part === undefined || text.length + part.length > MAX_LENGTH) return undefined;
      text += part;
    }
    return text;
  }
}

/** Hints look into branches that a run does not take, so they may meet a collection that the request's key cannot read. */
export function ifPermitted<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof XylemError && error.code === 'FORBIDDEN') return undefined;
    throw error;
  }
}
