// Stores files a batch at a time. Each batch is compared with the collection, and then uploaded on the condition that
// its documents are still as they were. So a write that comes in between is found, and not overwritten.

import { hash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import pMap from 'p-map';
import { hasCode } from '../client/api-error.ts';
import { type BatchDocument, batchCall } from '../client/batch.ts';
import { type Client, documentPath } from '../client/client.ts';
import { readSchema } from '../client/schemas.ts';
import { contentOf, type Input, readSmall, sha256Of } from '../files/input.ts';
import { CODES_OF_A_FILE, FileError, type Problem, problemsFrom } from '../files/problems.ts';
import { Progress } from '../progress.ts';
import { inCommandTerms } from '../wording.ts';
import { type ComparedFile, compareFiles, type Start, startImport } from './comparison.ts';
import { type Destination, keptProblem, type Warning, warningsOn } from './notices.ts';

export interface ImportOptions extends Destination {
  prefix?: string;
  /** Stores a file even if it is unchanged, or its document has been changed in the store. */
  force?: boolean;
  /**
   * Set by `xylem serve`, which imports at every start. A document that another folder's import replaced is then kept.
   */
  isRoutine?: boolean;
  /** Ends the import after the uploads that are under way. */
  signal?: AbortSignal;
}

/** A file on its way to the store. */
interface Pending {
  input: Input;
  /** Undefined for a large file, which is uploaded on its own and read as it is sent. */
  content: Buffer | undefined;
  /** Undefined until it has been compared, and again once that is out of date. */
  compared?: ComparedFile;
  /** The comparison on which its last upload was conditional. */
  sentFor?: ComparedFile;
  /** How often its upload was refused because the document had changed since the comparison. */
  lostRaces: number;
}

type Upload = () => Promise<void>;

const BATCH_FILES = 2000;
const BATCH_BYTES = 4 << 20;
/** Enough to keep the server's workers busy while other batches are being read, stored and committed. */
const UPLOADS_AT_ONCE = 6;
/** The server keeps a whole document in memory while parsing it, so files of this size go last, one at a time. */
const LARGE_BYTES = 16 << 20;
/**
 * With more files than this, the progress bar counts files and not bytes, since finding every size would delay the
 * start.
 */
const MAX_FILES_TO_WEIGH = 10_000;
/** What a file weighs in the progress bar besides its size. */
const FILE_WEIGHT = 500;
const READS_PER_TURN = 200;
const MAX_LOST_RACES = 3;
const NEW: ComparedFile = { standing: 'new' };

/** Its counts are right at any moment, also after `run` has thrown. */
export class Importer {
  added = 0;
  unchanged = 0;
  readonly replaced: string[] = [];
  readonly problems: Problem[] = [];
  readonly warnings: Warning[] = [];
  private readonly client: Client;
  private readonly options: ImportOptions;
  private readonly start: Start;
  private readonly failure = new AbortController();
  private readonly lateUploads: Upload[] = [];
  private weighsBySize = true;
  private progress: Progress | undefined;

  private constructor(client: Client, options: ImportOptions, start: Start) {
    this.client = client;
    this.options = options;
    this.start = start;
  }

  static async open(client: Client, options: ImportOptions): Promise<Importer> {
    if (options.schema !== undefined) await readSchema(client, options.schema);
    return new Importer(client, options, await startImport(client, options.collection));
  }

  get hasCreatedCollection(): boolean {
    return !this.start.exists && this.added > 0;
  }

  /** The inputs must have distinct URIs. */
  async run(inputs: Input[]): Promise<void> {
    this.weighsBySize = inputs.length <= MAX_FILES_TO_WEIGH;
    const weight = inputs.reduce((sum, input) => sum + this.weightOf(input), 0);
    this.progress = new Progress('Importing', inputs.length, weight);
    try {
      // The store keeps documents and records in order of URI, so a batch of neighbours touches few of its pages.
      const inOrder = inputs.toSorted((a, b) => (a.uri < b.uri ? -1 : 1));
      await this.perform(this.uploadsFor(inOrder), UPLOADS_AT_ONCE);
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

  /** A failure is recorded rather than thrown, so that the other uploads under way finish and are counted. */
  private async perform(uploads: AsyncIterable<Upload> | Upload[], concurrency: number): Promise<void> {
    await pMap(uploads, (upload) => upload().catch((error) => this.failure.abort(error)), { concurrency });
  }

  private async *uploadsFor(inputs: Input[]): AsyncGenerator<Upload> {
    let batch: Pending[] = [];
    let bytes = 0;
    const takeBatch = (): Upload => {
      const taken = batch;
      [batch, bytes] = [[], 0];
      return () => this.store(taken);
    };
    for (const [index, input] of inputs.entries()) {
      // Small files are read synchronously, so yield now and then: the gateway may be running on this thread.
      if (index % READS_PER_TURN === 0) await nextTurn();
      if (this.isStopped) return;
      try {
        const content = await readSmall(input);
        // In a new collection there is nothing to compare with. If a document appears meanwhile, If-None-Match catches
        // it.
        const file = { input, content, compared: this.start.exists ? undefined : NEW, lostRaces: 0 };
        if (content) batch.push(file);
        else if (input.size >= LARGE_BYTES) this.lateUploads.push(() => this.store([file]));
        else yield () => this.store([file]);
        bytes += content?.length ?? 0;
      } catch (error) {
        this.refuse(input, problemsFrom(input.file, error));
      }
      if (batch.length === BATCH_FILES || bytes >= BATCH_BYTES) yield takeBatch();
    }
    yield takeBatch();
  }

  /**
   * A batch is stored whole or not at all. After a refusal the other files are sent again, in two halves to limit the
   * repeats.
   */
  private async store(batch: Pending[]): Promise<void> {
    if (batch.length === 0 || this.isStopped) return;
    let files = batch;
    try {
      await this.compare(files.filter(({ compared }) => !compared));
      files = files.filter((file) => this.needsUpload(file));
      if (files.length > 0) await this.upload(files);
      for (const file of files) this.accept(file);
    } catch (error) {
      const rest = this.afterRefusal(files, error);
      const middle = Math.ceil(rest.length / 2);
      await this.store(rest.slice(0, middle));
      await this.store(rest.slice(middle));
    }
  }

  /**
   * Reports the file that caused the error, and returns those to try again. Rethrows an error that no one file caused.
   */
  private afterRefusal(files: Pending[], error: unknown): Pending[] {
    const isRace = hasCode(error, 'CONFLICT') && error.details.uri !== undefined;
    if (!isRace && !hasCode(error, ...CODES_OF_A_FILE) && !(error instanceof FileError)) throw error;
    const uri = error instanceof FileError ? undefined : error.details.uri;
    const culprit = files.length === 1 ? files[0] : files.find(({ input }) => input.uri === uri);
    if (isRace) for (const file of files) file.compared = undefined;
    if (!culprit || (isRace && ++culprit.lostRaces < MAX_LOST_RACES)) return files;
    const { input } = culprit;
    this.refuse(input, isRace ? [keptProblem(input, { standing: 'replaced' })] : problemsFrom(input.file, error));
    return files.filter((file) => file !== culprit);
  }

  private async compare(files: Pending[]): Promise<void> {
    if (files.length === 0) return;
    const hashed = [];
    for (const { input, content } of files) {
      const sha256 = content ? hash('sha256', content) : await sha256Of(contentOf(input));
      hashed.push({ uri: input.uri, sha256, folder: input.folder });
    }
    const found = await compareFiles(this.client, this.options.collection, this.start, hashed);
    for (const [index, file] of files.entries()) {
      let { standing } = found[index];
      // The store has no hash of an edited document, but the file may be an export of it.
      if (standing === 'edited' && (await this.storedHashOf(file.input)) === hashed[index].sha256) standing = 'same';
      // It looks new, but it existed when this import last compared it, so it has just been deleted.
      if (standing === 'new' && file.sentFor?.etag) standing = 'deleted';
      file.compared = { ...found[index], standing };
    }
  }

  private storedHashOf({ uri }: Input): Promise<string | undefined> {
    return sha256Of(this.client.download(documentPath(this.options.collection, uri))).catch((error) =>
      hasCode(error, 'NOT_FOUND') ? undefined : Promise.reject(error),
    );
  }

  /** Whether the file should be uploaded. If not, it is counted here as unchanged, refused or already stored. */
  private needsUpload(file: Pending): boolean {
    const { force, schema, isRoutine } = this.options;
    const { input, compared = NEW } = file;
    const { standing, ownSchema = this.start.schema } = compared;
    if (force || ['new', 'changed', 'foreign'].includes(standing) || (standing === 'displaced' && !isRoutine))
      return true;
    if (standing !== 'same') this.refuse(input, [keptProblem(input, compared)]);
    else if (schema !== undefined && ownSchema !== schema) return true;
    // Our own upload was stored but its reply was lost, and the retry was then refused. So count it as stored.
    else if (file.sentFor && file.sentFor.etag !== compared.etag) this.accept(file);
    else {
      this.unchanged++;
      this.progress?.advance(this.weightOf(input));
    }
    return false;
  }

  private async upload(files: Pending[]): Promise<void> {
    const { collection, schema, force } = this.options;
    const parameters = new URLSearchParams(schema === undefined ? {} : { schema });
    const documents: BatchDocument[] = [];
    for (const file of files) {
      const { input, content, compared = NEW } = file;
      file.sentFor = compared;
      const ifMatch = force ? undefined : compared.etag;
      const ifNoneMatch = force || ifMatch ? undefined : '*';
      if (content) documents.push({ uri: input.uri, content, ifMatch, ifNoneMatch, importedFrom: input.folder });
      else await this.uploadLarge(input, parameters, ifMatch, ifNoneMatch);
    }
    if (documents.length > 0)
      await this.send(
        batchCall(collection, parameters, documents),
        files.map(({ input }) => input),
      );
  }

  private async send(call: Parameters<Client['json']>[0], inputs: Input[]): Promise<void> {
    const { warnings = [] } = await this.client.json<{ warnings?: { uri: string; message: string }[] }>(call);
    for (const { uri, message } of warnings) {
      const { file } = inputs.find((input) => input.uri === uri) as Input;
      this.warnings.push({ file, uri, message: inCommandTerms(message) });
    }
  }

  private async uploadLarge(
    input: Input,
    parameters: URLSearchParams,
    ifMatch: string | undefined,
    ifNoneMatch: string | undefined,
  ): Promise<void> {
    const query = new URLSearchParams([...parameters, ['importedFrom', input.folder]]);
    await this.send(
      {
        method: 'PUT',
        path: `${documentPath(this.options.collection, input.uri)}?${query}`,
        headers: {
          'content-type': 'application/xml',
          ...(ifMatch && { 'if-match': ifMatch }),
          ...(ifNoneMatch && { 'if-none-match': ifNoneMatch }),
        },
        body: () => contentOf(input),
      },
      [input],
    );
  }

  private accept({ input, sentFor = NEW }: Pending): void {
    if (sentFor.etag) {
      this.replaced.push(input.uri);
      this.warnings.push(...warningsOn(input, sentFor, this.options, this.start.keepsHistory));
    } else this.added++;
    this.progress?.advance(this.weightOf(input));
  }

  private refuse(input: Input, problems: Problem[]): void {
    this.problems.push(...problems);
    this.progress?.advance(this.weightOf(input));
  }
}
