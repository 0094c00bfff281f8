import { setImmediate as nextTurn } from 'node:timers/promises';
import pMap from 'p-map';
import { hasCode } from '../client/api-error.ts';
import { batchCall } from '../client/batch.ts';
import { type Client, documentPath } from '../client/client.ts';
import { contentOf, type Input, readSmall, sha256Of } from '../files/input.ts';
import { CODES_OF_A_FILE, type Problem, problemsFrom } from '../files/problems.ts';
import { Progress } from '../progress.ts';
import { type Destination, findStored, type Stored } from './stored.ts';

export interface ImportOptions extends Destination {
  /** Stores a file even if it is unchanged, or its document has been edited. */
  force?: boolean;
  /** Ends the import after the uploads that are under way. */
  signal?: AbortSignal;
}

interface Small {
  input: Input;
  content: Buffer;
}

type Upload = () => Promise<void>;

const BATCH_FILES = 2000;
const BATCH_BYTES = 4 << 20;
/** Enough to keep the server's workers busy while other batches are being read, stored and committed. */
const UPLOADS_AT_ONCE = 6;
/** The server holds a document whole while it parses, so one of this size has the server to itself, at the end. */
const LARGE_BYTES = 16 << 20;
/** Beyond this, finding every size would hold up the start, and counting files shows progress well enough. */
const MAX_FILES_TO_WEIGH = 10_000;
/** What a file weighs in the progress bar besides its size. */
const FILE_WEIGHT = 500;
const READS_PER_TURN = 200;

/** Its tallies are true at any moment, also after `run` has thrown. */
export class Importer {
  added = 0;
  unchanged = 0;
  readonly replaced: string[] = [];
  readonly problems: Problem[] = [];
  private readonly client: Client;
  private readonly options: ImportOptions;
  private readonly failure = new AbortController();
  private stored = new Map<string, Stored>();
  private readonly lateUploads: Upload[] = [];
  private weighsBySize = true;
  private progress: Progress | undefined;

  constructor(client: Client, options: ImportOptions) {
    this.client = client;
    this.options = options;
  }

  /** No two inputs have the same URI. */
  async run(inputs: Input[]): Promise<void> {
    this.weighsBySize = inputs.length <= MAX_FILES_TO_WEIGH;
    const weight = inputs.reduce((sum, input) => sum + this.weightOf(input), 0);
    this.progress = new Progress('Importing', inputs.length, weight);
    try {
      const uris = inputs.map(({ uri }) => uri);
      this.stored = await findStored(this.client, this.options, uris);
      await this.perform(this.uploadsFor(inputs), UPLOADS_AT_ONCE);
      await this.perform(this.lateUploads, 1);
      this.failure.signal.throwIfAborted();
    } finally {
      this.progress.end();
    }
  }

  private get isStopped(): boolean {
    return this.failure.signal.aborted || this.options.signal?.aborted === true;
  }

  private weightOf(input: Input): number {
    return FILE_WEIGHT + (this.weighsBySize ? input.size : 0);
  }

  private get query(): string {
    const { schema } = this.options;
    return schema === undefined ? '' : `?${new URLSearchParams({ schema })}`;
  }

  /** After a failure, waits for the other uploads, so that they are counted. */
  private async perform(uploads: AsyncIterable<Upload> | Upload[], concurrency: number): Promise<void> {
    await pMap(uploads, (upload) => upload().catch((error) => this.failure.abort(error)), { concurrency });
  }

  private async *uploadsFor(inputs: Input[]): AsyncGenerator<Upload> {
    let batch: Small[] = [];
    let bytes = 0;
    const takeBatch = (): Upload => {
      const taken = batch;
      [batch, bytes] = [[], 0];
      return () => this.putBatch(taken);
    };
    for (const [index, input] of inputs.entries()) {
      // Small files are read synchronously, and the gateway may be on this thread.
      if (index % READS_PER_TURN === 0) await nextTurn();
      if (this.isStopped) return;
      try {
        const content = await readSmall(input);
        if (!(await this.isWanted(input, content))) continue;
        if (content) batch.push({ input, content });
        else if (input.size >= LARGE_BYTES) this.lateUploads.push(() => this.putLarge(input));
        else yield () => this.putLarge(input);
        bytes += content?.length ?? 0;
      } catch (error) {
        this.refuse(input, problemsFrom(input.file, error));
      }
      if (batch.length === BATCH_FILES || bytes >= BATCH_BYTES) yield takeBatch();
    }
    yield takeBatch();
  }

  /** Accounts for a file that is not. */
  private async isWanted(input: Input, content: Buffer | undefined): Promise<boolean> {
    const { collection, force, schema } = this.options;
    const stored = this.stored.get(input.uri);
    if (!stored || force) return true;
    const sha256 = await sha256Of(content ? [content] : contentOf(input));
    const storedSha256 = stored.sha256 ?? (await sha256Of(this.client.download(documentPath(collection, input.uri))));
    if (stored.sha256 === null && storedSha256 !== sha256) {
      const message = `${input.uri} has been edited in the store, and was kept; \`xylem import --force\` replaces it`;
      this.refuse(input, [{ file: input.file, code: 'CONFLICT', message }]);
      return false;
    }
    if (schema !== undefined && stored.schema?.name !== schema) return true;
    if (storedSha256 !== sha256) return true;
    this.unchanged++;
    this.progress?.advance(this.weightOf(input));
    return false;
  }

  /** A batch is stored whole or not at all, so after a refusal the rest goes again, in halves to bound the repeats. */
  private async putBatch(batch: Small[]): Promise<void> {
    if (batch.length === 0 || this.isStopped) return;
    try {
      const documents = batch.map(({ input: { uri }, content }) => ({ uri, content }));
      await this.client.json(batchCall(this.options.collection, this.query, documents));
      for (const { input } of batch) this.accept(input);
    } catch (error) {
      if (!hasCode(error, ...CODES_OF_A_FILE)) throw error;
      const culprit = batch.length === 1 ? batch[0] : batch.find(({ input }) => input.uri === error.details.uri);
      if (culprit) this.refuse(culprit.input, problemsFrom(culprit.input.file, error));
      const rest = batch.filter((small) => small !== culprit);
      const middle = Math.ceil(rest.length / 2);
      await this.putBatch(rest.slice(0, middle));
      await this.putBatch(rest.slice(middle));
    }
  }

  private async putLarge(input: Input): Promise<void> {
    if (this.isStopped) return;
    try {
      await this.client.json({
        method: 'PUT',
        path: documentPath(this.options.collection, input.uri) + this.query,
        headers: { 'content-type': 'application/xml' },
        body: () => contentOf(input),
      });
      this.accept(input);
    } catch (error) {
      this.refuse(input, problemsFrom(input.file, error));
    }
  }

  private accept(input: Input): void {
    if (this.stored.has(input.uri)) this.replaced.push(input.uri);
    else this.added++;
    this.progress?.advance(this.weightOf(input));
  }

  private refuse(input: Input, problems: Problem[]): void {
    this.problems.push(...problems);
    this.progress?.advance(this.weightOf(input));
  }
}
