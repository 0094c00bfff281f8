// Runs a typed mutation. A worker plans an ordinary write on the latest version of the document, and that write is
// committed on condition that the version is still the latest. If it is not, the mutation is planned again.

import type { GraphQLResolveInfo } from 'graphql';
import type { CollectionState } from '../../../../workers/collection/format/state.ts';
import type { NodeIdentity } from '../../../../workers/models/format/object-ids.ts';
import { invalidInput, type ModelWrite, type WritePlan } from '../../../../workers/models/format/writes.ts';
import type { WriteRun } from '../../../../workers/models/write/plan-write.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import { checkUri } from '../../../database/names.ts';
import { untilCommitted } from '../../../database/write/write-outcome.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import { NO_BINDINGS } from '../../graphql/scope.ts';
import { objectReader, runOnCatalogue } from '../object-reads.ts';
import type { ServedModel } from '../served-model.ts';

const MAX_RACES = 100;

/** Gives what the request selects on the object that was written, as that very write left it. */
export async function writeAndRead(
  context: Context,
  served: ServedModel,
  write: ModelWrite,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  // A client that gets an error takes it that nothing was written, so a selection that must fail does so now.
  const read = objectReader(context, served, write.type, info.fieldNodes, info);
  const plan = await runWrite(context, served, write);
  return read(write.action === 'create' ? await findCreated(context, write.collection, plan) : write.id);
}

/** Afterwards the request reads the state that the write left. */
export async function runWrite(context: Context, served: ServedModel, write: ModelWrite): Promise<WritePlan> {
  const { access, database } = context;
  const { collection } = write;
  access.require('write', collection);
  if (write.action === 'create' && write.uri !== undefined) checkUri(write.uri);
  const uri = write.action === 'create' ? write.uri : write.id.uri;
  if (uri === undefined) {
    // Only a plan can tell which document's turn to wait for. A new one with a made-up URI has no rivals.
    const first = await planOnLatest(context, served, write);
    if (first.plan.action === 'put' && (await commit(context, first.run, first.plan))) return first.plan;
    return runWrite(context, served, { ...write, uri: first.plan.uri } as ModelWrite);
  }
  return database.writer.turns.take(collection, uri, async () => {
    for (let races = 1; races <= MAX_RACES; races++) {
      const { run, plan } = await planOnLatest(context, served, write);
      if (await commit(context, run, plan)) return plan;
      if (races > 1) await database.engine.backOff(races);
    }
    throw new XylemError('CONFLICT', `other servers kept changing ${uri}; nothing was stored`, { uri });
  });
}

function planOnLatest(
  context: Context,
  served: ServedModel,
  write: ModelWrite,
): Promise<{ run: WriteRun; plan: WritePlan }> {
  const { reader, database } = context;
  return untilCommitted(async () => {
    const state = await database.engine.currentState(write.collection);
    reader.moveTo(write.collection, state);
    const schemas = await reader.schemas();
    const snapshots = new Map([[write.collection, state?.commit ?? null]]);
    const { run, result } = await runOnCatalogue(context, served, snapshots, (base) =>
      reader.run('planWrite', { ...base, write, schemas }),
    );
    return { run: { ...run, write, schemas }, plan: result };
  });
}

/** False if another write got in first. */
async function commit(context: Context, run: WriteRun, plan: WritePlan): Promise<boolean> {
  const { reader } = context;
  const { collection } = run.write;
  if (plan.action === 'edit' && plan.edits.length === 0) return true;
  try {
    reader.moveTo(collection, (await submit(context, collection, plan)).state);
    return true;
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    const { code, details } = error;
    if ((code === 'CONFLICT' || code === 'NOT_FOUND') && details.uri === plan.uri) return false;
    if (!details.violations?.length) throw error;
    // Of several edits, a refused one is named by its number, which means nothing to this client.
    const violations = details.violations.map((one) => ({ ...one, message: one.message.replace(/^edit \d+: /, '') }));
    throw invalidInput(code, await reader.run('blameInput', { ...run, violations }));
  }
}

function submit(
  { database: { writer }, reader }: Context,
  collection: string,
  plan: WritePlan,
): Promise<{ state: CollectionState | undefined }> {
  const { uri } = plan;
  if (plan.action === 'put') return writer.putDocuments(collection, [{ uri, content: plan.xml }], { ifVersion: 0 });
  if (plan.action === 'delete') return writer.deleteDocument(collection, uri, plan.on);
  const bindings = { ...NO_BINDINGS, namespaces: plan.namespaces };
  return writer.editDocument(
    collection,
    { uri, edits: plan.edits, bindings, cascades: false, ...plan.on },
    reader.account,
  );
}

async function findCreated(
  { reader }: Context,
  collection: string,
  { uri, created = [] }: WritePlan,
): Promise<NodeIdentity> {
  const { commit } = (await reader.state(collection)) as CollectionState;
  const xpath = created.map((position) => `/*[${position}]`).join('');
  const found = await reader.run('evaluate', { commit, uri, xpath, bindings: NO_BINDINGS });
  if (!('first' in found) || !found.first) throw new Error(`the new object is not at ${xpath} in ${uri}`);
  return { collection, uri, key: found.first.document.key, serial: found.first.serial };
}
