// The way into XQuery: parse and resolve, optimise, compile, run.

import { BudgetExceeded, placeAfter, XylemError } from '../protocol/errors.ts';
import type { ContentWriter } from './construction/content-writer.ts';
import { fail, QueryError, type Span } from './errors.ts';
import { describeMismatch, matchesType } from './items/matching.ts';
import { countOf, type Item, itemAt, type NodeItem, type Sequence, someItem } from './items/sequence.ts';
import { ANY_ITEM, writeSequenceType } from './items/sequence-types.ts';
import { Linker } from './operators/compiler.ts';
import { type Environment, type Focus, focusOn, Machine } from './operators/machine.ts';
import { firstItems, type Operator } from './operators/operator.ts';
import type { Output } from './operators/outputs.ts';
import type { GlobalVariable } from './plan/expressions.ts';
import { OptimisedProgram } from './plan/optimise.ts';
import type { PlanReport } from './plan/plan-report.ts';
import { ALL_REWRITES, type Rewrites } from './plan/rewrites/names.ts';
import { type CompileOptions, compileQuery } from './resolve/program.ts';
import { type OutputParameters, outputParameters } from './serialize/parameters.ts';
import { Serializer } from './serialize/serializer.ts';
import { variableOfJson } from './variables.ts';

/** A query's plan, which is bound to no data, and so can be kept and run again. */
export interface PreparedQuery {
  program: OptimisedProgram;
  output: OutputParameters;
}

export function prepareQuery(text: string, options: CompileOptions, rewrites: Rewrites = ALL_REWRITES): PreparedQuery {
  return withQueryErrors(() => {
    const program = compileQuery(text, options);
    const enabled = new Set([...rewrites].filter((rewrite) => !program.disabledRewrites?.includes(rewrite)));
    return {
      program: new OptimisedProgram(program, enabled),
      output: outputParameters(program.output, program.context.namespaces),
    };
  });
}

export interface RunOptions extends Environment {
  contextItem?: NodeItem;
  /** By the names that the query was prepared with, with values from JSON. */
  variables?: [name: string, value: unknown][];
  /** The same, for values that are sequences already. */
  sequences?: [name: string, value: Sequence][];
}

/** One run of a query. Its methods fail with XQUERY_ERROR. Each evaluates the query anew, so call just one. */
export class XQuery {
  private readonly prepared: PreparedQuery;
  private readonly options: RunOptions;
  private readonly machine: Machine;

  constructor(prepared: PreparedQuery, options: RunOptions) {
    this.prepared = prepared;
    this.options = options;
    this.machine = new Machine(prepared.program, options);
  }

  get plan(): PlanReport {
    return this.machine.plan;
  }

  /** With `wanted`, the items after so many may be missing. */
  evaluate(wanted = Number.POSITIVE_INFINITY): Sequence {
    return this.running((body, focus) =>
      Number.isFinite(wanted) ? firstItems(body, focus, wanted) : body.evaluate(focus),
    );
  }

  /** Writes the result as it is made, in pieces, and gives the number of its items. */
  serialize(write: (text: string) => void): number {
    return this.running((body, focus) => {
      const serializer = new Serializer(this.prepared.output, write);
      const output = new SerializedOutput(serializer, this.machine.uses('streaming'));
      body.write(focus, output);
      serializer.finish();
      return output.count;
    });
  }

  private running<Result>(use: (body: Operator, focus: Focus) => Result): Result {
    const { machine } = this;
    const { program } = this.prepared;
    return withQueryErrors(
      () => {
        const linker = new Linker(machine);
        this.bindVariables(linker);
        const body = linker.compileBody(program.planOf(program.program.body));
        machine.outermostFocus = this.initialFocus(linker);
        linker.initialFocus = () => machine.outermostFocus;
        return use(body, machine.outermostFocus);
      },
      () => machine.at ?? program.program.body.at,
    );
  }

  private bindVariables(linker: Linker): void {
    const { globals, variableNames, context } = this.prepared.program.program;
    const bind = (written: string, valueFor: (variable: GlobalVariable) => Sequence): void => {
      const name = variableNames.get(written);
      const variable = globals.find(
        (one) => one.name.localName === name?.localName && one.name.namespace === name.namespace,
      );
      if (!variable?.isExternal) return;
      this.machine.at = variable.at;
      linker.setGlobal(variable, valueFor(variable));
    };
    for (const [name, json] of this.options.variables ?? [])
      bind(name, ({ type }) => variableOfJson(json, type, context.namespaces));
    for (const [name, value] of this.options.sequences ?? []) bind(name, () => value);
  }

  private initialFocus(linker: Linker): Focus {
    const { program } = this.prepared;
    const { contextItem: declared } = program.program;
    let value: Sequence | undefined = this.options.contextItem;
    if (declared?.value && (!declared.isExternal || !value)) {
      value = contextItemOf(linker, linker.compileBody(program.planOf(declared.value)), declared.at);
    }
    if (value === undefined) return undefined;
    for (const type of [{ item: ANY_ITEM, occurrence: '' } as const, ...(declared?.types ?? [])]) {
      if (!matchesType(value, type))
        fail(
          'XPTY0004',
          `expected ${writeSequenceType(type)} as the context item, found ${describeMismatch(value, type)}`,
          declared?.at,
        );
    }
    return focusOn(itemAt(value, 0) as Item, 1, 1);
  }
}

/** A global variable that is needed for the context item cannot itself have that as its focus. */
function contextItemOf(linker: Linker, { evaluate }: Operator, at: Span): Sequence {
  let isFocusAskedFor = false;
  linker.initialFocus = () => {
    isFocusAskedFor = true;
    return undefined;
  };
  try {
    return evaluate(undefined);
  } catch (error) {
    if (error instanceof QueryError && error.code === 'XPDY0002' && isFocusAskedFor)
      fail('XQDY0054', 'the context item depends on itself', at);
    throw error;
  }
}

class SerializedOutput implements Output {
  readonly wanted = Number.POSITIVE_INFINITY;
  count = 0;
  private readonly serializer: Serializer;
  private readonly isDirect: boolean;

  constructor(serializer: Serializer, isDirect: boolean) {
    this.serializer = serializer;
    this.isDirect = isDirect;
  }

  add(sequence: Sequence): void {
    this.count += countOf(sequence);
    someItem(sequence, (item) => {
      this.serializer.add(item);
      return false;
    });
  }

  writerFor(isElement: boolean): ContentWriter | undefined {
    const writer = isElement && this.isDirect ? this.serializer.startNode() : undefined;
    if (writer) this.count++;
    return writer;
  }
}

/** Turns a query's errors into those that clients see. `placeOf` gives the place for one that has none. */
export function withQueryErrors<Result>(work: () => Result, placeOf?: () => Span): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeError && error.message.startsWith('Maximum call stack'))
      throw new BudgetExceeded('the query recurses too deeply, perhaps without end');
    if (!(error instanceof QueryError)) throw error;
    const { code, message, at = placeOf?.() } = error;
    const place = placeAfter(at ? at.module.text.slice(0, at.from) : '');
    const module = at?.module.namespace;
    const where = `${module === undefined ? '' : `in the module ${module}, `}line ${place.line}, column ${place.column}`;
    throw new XylemError('XQUERY_ERROR', `${where}: ${message} (${code})`, {
      ...place,
      errorCode: code,
      ...(module !== undefined && { module }),
    });
  }
}
