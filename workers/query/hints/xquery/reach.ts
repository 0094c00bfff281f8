// Every stored node that an expression could give, whatever its predicates and conditions turn out to be.

import { itemsOf, NodeItem, type Sequence } from '../../items/sequence.ts';
import { Linker } from '../../operators/compiler.ts';
import { Machine } from '../../operators/machine.ts';
import { contextItem, PLAIN_CONTEXT } from '../../plan/building.ts';
import type { AxisStep, Expression } from '../../plan/expressions.ts';
import { OptimisedProgram } from '../../plan/optimise.ts';
import { ALL_REWRITES } from '../../plan/rewrites/names.ts';
import { EMPTY_STORE } from '../../trees/document-store.ts';
import { NodeSet } from '../../trees/node-set.ts';

/** Where a `Reach` is undefined, nothing is known: the nodes may be constructed, or come from a computed address. */
export interface Reach {
  nodes: NodeSet;
  /** Documents that hold all those nodes. */
  documents: NodeSet;
}

export const NOTHING: Reach = { nodes: new NodeSet([]), documents: new NodeSet([]) };

/** `documents` are stored document nodes. */
export function reachOfDocuments(documents: NodeSet | NodeItem | undefined): Reach | undefined {
  const nodes = documents instanceof NodeItem ? asNodeSet(documents) : documents;
  return nodes && { nodes, documents: nodes };
}

export function unionOf(reaches: (Reach | undefined)[]): Reach | undefined {
  const both = (a: NodeSet, b: NodeSet): NodeSet => (a === b || b.size === 0 ? a : a.size === 0 ? b : a.union(b));
  return reaches.reduce(
    (a, b) => a && b && { nodes: both(a.nodes, b.nodes), documents: both(a.documents, b.documents) },
    NOTHING,
  );
}

const asNodeSet = (nodes: Sequence): NodeSet =>
  nodes instanceof NodeSet ? nodes : NodeSet.ofItems(itemsOf(nodes) as NodeItem[]);

/** The nodes that one query's hints may read. Each join counts as some more, so at most 500 joins are run. */
const MAX_NODES = 50_000_000;
const NODES_PER_JOIN = 100_000;

/** Follows steps with the query engine's own joins, within an allowance. */
export class StepFollower {
  private nodesLeft = MAX_NODES;

  get isExhausted(): boolean {
    return this.nodesLeft <= 0;
  }

  /** It leaves out the step's predicates. */
  follow({ nodes, documents }: Reach, step: AxisStep): Reach {
    const { at } = step;
    const path: Expression = { op: 'path', steps: [{ ...step, predicates: [] }], operands: [contextItem(at)], at };
    const program = OptimisedProgram.ofExpression(path, PLAIN_CONTEXT, ALL_REWRITES);
    // With no focus, a path starts from the machine's `documents`, which may be any stored nodes.
    const machine = new Machine(program, { store: EMPTY_STORE, documents: nodes, now: 0, strategy: 'AUTO' });
    const found = asNodeSet(new Linker(machine).compileBody(program.planOf(path)).evaluate(undefined));
    this.nodesLeft -= NODES_PER_JOIN + nodes.size + found.size;
    return { nodes: found, documents };
  }
}
