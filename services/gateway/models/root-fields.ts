// Answers the root fields of a model's queries. Those of one request share one task.

import DataLoader from 'dataloader';
import type { FieldNode, GraphQLFieldResolver } from 'graphql';
import type { RootAnswer } from '../../../workers/models/format/selections.ts';
import type { Reader } from '../../database/read/reader.ts';
import type { Context } from '../graphql/resolver-types.ts';
import { readRoots, type Snapshots, valueOfAnswer } from './object-reads.ts';
import { type PreparedRoot, prepareRoot } from './root-selection.ts';
import type { Operation } from './selection.ts';
import type { ServedModel } from './served-model.ts';

type Answered = RootAnswer & { type: string };
type Nodes = readonly FieldNode[];

const NOTHING: Answered = { json: 'null', failures: [], type: '' };

/** By the request's reader, since Apollo copies the context. */
const loaders = new WeakMap<Reader, Map<Operation['schema'], DataLoader<[Nodes, Operation], Answered, FieldNode>>>();

/** Asking for a field again in the same request gives the same answer, and reads nothing. */
export function answerRoot(
  context: Context,
  served: ServedModel,
  nodes: Nodes,
  operation: Operation,
): Promise<Answered> {
  const own = loaders.get(context.reader) ?? new Map();
  const loader: DataLoader<[Nodes, Operation], Answered, FieldNode> =
    own.get(operation.schema) ??
    new DataLoader((fields) => answerAll(context, served, fields), {
      cacheKeyFn: ([[first]]: [Nodes, Operation]) => first,
    });
  loaders.set(context.reader, own.set(operation.schema, loader));
  return loader.load([nodes, operation]);
}

export function rootResolver(served: ServedModel): GraphQLFieldResolver<unknown, Context> {
  return async (_, __, context, info) => {
    const answer = await answerRoot(context, served, info.fieldNodes, info);
    return valueOfAnswer(answer, answer.type);
  };
}

async function answerAll(
  context: Context,
  served: ServedModel,
  fields: readonly [Nodes, Operation][],
): Promise<(Answered | Error)[]> {
  const prepared = await Promise.all(
    fields.map(([nodes, operation]) =>
      prepareRoot(context, served.model, nodes, operation).catch((error: Error) => error),
    ),
  );
  const answers = new Map<PreparedRoot, Answered | Error>();
  const sound = prepared.filter((one): one is PreparedRoot => one !== undefined && !(one instanceof Error));
  for (const { members, snapshots } of tasksFor(sound)) {
    const roots = members.map(({ root }) => root);
    const read = await readRoots(context, served, roots, snapshots).catch((error: Error) => error);
    for (const [index, member] of members.entries())
      answers.set(member, read instanceof Error ? read : { ...read[index], type: member.root.type });
  }
  return prepared.map((one) => (one instanceof Error ? one : ((one && answers.get(one)) ?? NOTHING)));
}

/** A root needs a task of its own only if its cursor names an earlier snapshot than the others read. */
function tasksFor(prepared: PreparedRoot[]): { members: PreparedRoot[]; snapshots: Snapshots }[] {
  const tasks: ReturnType<typeof tasksFor> = [];
  for (const one of prepared) {
    const own = [...one.snapshots];
    let task = tasks.find(({ snapshots }) =>
      own.every(([name, commit]) => !snapshots.has(name) || snapshots.get(name) === commit),
    );
    if (!task) {
      task = { members: [], snapshots: new Map() };
      tasks.push(task);
    }
    task.members.push(one);
    for (const [name, commit] of own) task.snapshots.set(name, commit);
  }
  return tasks;
}
