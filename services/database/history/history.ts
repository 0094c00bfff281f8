// A document's earlier versions. Each version records the log of the commit that made it, and that log holds the
// version before, so the history is a chain through the logs.

import type { DocumentInfo } from '../../../workers/collection/describe.ts';
import type { Log, Replaced } from '../../../workers/collection/format/log.ts';
import { type CollectionState, leadingBlocksOf } from '../../../workers/collection/format/state.ts';
import type { Deletion } from '../../../workers/collection/write/operations.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { TaskInput, TaskName, TaskOutput } from '../../../workers/tasks.ts';
import type { Engine } from '../runtime/engine.ts';
import { changeOf, findLog } from './change-log.ts';

export interface Version {
  version: number;
  updatedAt: number;
  kind: 'PUT' | 'EDIT';
  summary: string[];
}

/** One version in the chain. For any but the current version, `kept` says which log holds it, and where. */
interface VersionLink extends Pick<Replaced, 'version' | 'updatedAt' | 'isEdited' | 'log'> {
  kept?: { holder: Log; segment: string; ordinal: number };
}

/** Runs tasks within the budget of the request that asks for the history. */
interface TaskRunner {
  run<Name extends TaskName>(name: Name, input: TaskInput<Name>): Promise<TaskOutput<Name>>;
}

export class History {
  private readonly engine: Engine;
  private readonly reader: TaskRunner;
  private readonly state: CollectionState;
  private readonly uri: string;

  constructor(engine: Engine, reader: TaskRunner, state: CollectionState, uri: string) {
    this.engine = engine;
    this.reader = reader;
    this.state = state;
    this.uri = uri;
  }

  /** At most `limit` versions, newest first. */
  async versions(limit: number): Promise<Version[]> {
    const versions: Version[] = [];
    for await (const { version, updatedAt, isEdited, summary } of this.walk(await this.current())) {
      if (versions.length === limit) break;
      versions.push({ version, updatedAt, kind: isEdited ? 'EDIT' : 'PUT', summary });
    }
    return versions;
  }

  current(): Promise<DocumentInfo | null> {
    return this.reader.run('findDocument', { commit: this.state.commit, uri: this.uri });
  }

  /**
   * The log and version at which the document was last deleted. Call it only for a document that does not exist now.
   */
  async deletion(): Promise<Deletion | undefined> {
    const step = await this.lastDeleted();
    return step?.kept && { log: step.kept.holder.number, version: step.version };
  }

  async document(wanted: number): Promise<DocumentInfo> {
    const { uri } = this;
    const current = await this.current();
    if (current?.version === wanted) return current;
    const notFound = (reason: string): XylemError => new XylemError('NOT_FOUND', reason, { uri });
    let newest: number | undefined;
    for await (const { version, kept } of this.walk(current)) {
      newest ??= version;
      if (wanted < 1 || wanted > newest) throw notFound(`${uri} has no version ${wanted}; the latest is ${newest}`);
      if (version > wanted || !kept) continue;
      const { holder, segment, ordinal } = kept;
      // The blocks may be gone, if garbage was collected while the settings kept less history.
      if (!(await this.engine.blocks.areStored(holder.segments.flatMap(leadingBlocksOf)))) break;
      return this.reader.run('documentAt', { commit: holder.commit, segment, ordinal });
    }
    if (newest === undefined)
      throw notFound(`the collection ${this.state.collection} has no document ${uri}, and keeps no version of one`);
    const { historyVersions, historyMs } = this.engine.settings;
    throw notFound(
      `version ${wanted} of ${uri} is no longer kept: history holds ${historyVersions} earlier versions (--history-versions), each for ${historyMs} ms after it is replaced (--history-ms)`,
    );
  }

  private async *walk(current: DocumentInfo | null): AsyncGenerator<VersionLink & { summary: string[] }> {
    const { blocks, settings } = this.engine;
    let step: VersionLink | undefined = current ?? (await this.lastDeleted());
    for (let earlier = current ? 0 : 1; step && earlier <= settings.historyVersions; earlier++) {
      const log: Log | undefined = await findLog(blocks, step.kept?.holder.logs ?? this.state.logs, step.log);
      const change = log && isRetained(this.engine, log) ? await changeOf(blocks, log, this.uri) : undefined;
      yield { ...step, isEdited: change ? change.kind === 'EDIT' : step.isEdited, summary: change?.summary ?? [] };
      step = log && change?.replaced && stepOf(log, change.replaced);
      if (log && change?.revives) step = await this.deletedIn(await findLog(blocks, log.logs, change.revives));
    }
  }

  private async deletedIn(log: Log | undefined): Promise<VersionLink | undefined> {
    const change = log && isRetained(this.engine, log) ? await changeOf(this.engine.blocks, log, this.uri) : undefined;
    return log && change?.replaced && stepOf(log, change.replaced);
  }

  private async lastDeleted(): Promise<VersionLink | undefined> {
    const { blocks } = this.engine;
    for (let later: CollectionState = this.state; later.lastDeletion > 0; ) {
      const log = await findLog(blocks, later.logs, later.lastDeletion);
      if (!log || !isRetained(this.engine, log)) break;
      const step = await this.deletedIn(log);
      if (step) return step;
      later = log;
    }
    return undefined;
  }
}

export function isRetained({ settings, now }: Engine, { committedAt }: Log): boolean {
  return committedAt + settings.historyMs > now();
}

function stepOf(holder: Log, { segment, ordinal, ...version }: Replaced): VersionLink {
  return { ...version, kept: { holder, segment, ordinal } };
}
