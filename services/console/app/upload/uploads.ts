// The upload queue. It keeps running when the user moves to another page of the console.

import { refreshViews } from '../api/cache.ts';
import { extensionsOf } from '../api/errors.ts';
import { type NamedFile, requestWithFiles } from '../api/multipart.ts';
import { Signal } from '../signal.ts';
import { isXmlName } from './file-names.ts';
import { hasXmlDeclaration } from './file-text.ts';
import type { PickedFile } from './picked-files.ts';

const PUT = `mutation ($collection: String!, $sources: [SourceInput!]!) {
  putDocuments(collection: $collection, sources: $sources) { version }
}`;
const GZIP_NAME = /\.gz$/i;
const BATCH_FILES = 50;
const BATCH_BYTES = 2 << 20;
/** Error codes that one bad file can cause. The batch is then split, so that its other files are still stored. */
const PER_FILE_ERROR_CODES = ['MALFORMED_XML', 'INVALID_DOCUMENT', 'BAD_USER_INPUT', 'LIMIT_EXCEEDED'];

export interface UploadProgress {
  isRunning: boolean;
  total: number;
  stored: number;
  totalBytes: number;
  sentBytes: number;
  current: string;
  skipped: string[];
  failures: (NamedFile & { id: number; error: Error })[];
}

export const uploadProgress = new Signal<UploadProgress | null>(null);

const IDLE: UploadProgress = {
  isRunning: false,
  total: 0,
  stored: 0,
  totalBytes: 0,
  sentBytes: 0,
  current: '',
  skipped: [],
  failures: [],
};

const queue: { collection: string; files: PickedFile[] }[] = [];
const progress = (): UploadProgress => uploadProgress.get() ?? IDLE;
const report = (news: Partial<UploadProgress>): void => uploadProgress.set({ ...progress(), ...news });
const bytesOf = (files: { file: Blob }[]): number => files.reduce((sum, { file }) => sum + file.size, 0);

function fail(source: NamedFile, error: Error): void {
  const { failures } = progress();
  report({ failures: [...failures, { ...source, id: failures.length, error }] });
}

function batchesOf(files: PickedFile[]): PickedFile[][] {
  const batches: PickedFile[][] = [];
  for (const picked of files) {
    const last = batches.at(-1);
    if (last && last.length < BATCH_FILES && bytesOf([...last, picked]) <= BATCH_BYTES) last.push(picked);
    else batches.push([picked]);
  }
  return batches;
}

async function unpack({ path, file }: PickedFile): Promise<NamedFile[]> {
  const source = { uri: path.normalize().replace(GZIP_NAME, ''), file };
  if (/\.zip$/i.test(path)) {
    fail(source, new Error('This is an archive. Unpack it and drop the folder, or use `xylem import`.'));
    return [];
  }
  if (!GZIP_NAME.test(path)) return [source];
  try {
    return [{ ...source, file: await new Response(file.stream().pipeThrough(new DecompressionStream('gzip'))).blob() }];
  } catch {
    fail(source, new Error('The name ends in .gz, but this is not a complete gzip file.'));
    return [];
  }
}

async function store(collection: string, sources: NamedFile[], onProgress?: (fraction: number) => void): Promise<void> {
  if (sources.length === 0) return;
  try {
    await requestWithFiles(PUT, { collection }, sources, onProgress);
    report({ stored: progress().stored + sources.length });
  } catch (error) {
    if (sources.length === 1 || !PER_FILE_ERROR_CODES.includes(extensionsOf(error).code ?? '')) {
      for (const source of sources) fail(source, error as Error);
      return;
    }
    const half = sources.length >> 1;
    await store(collection, sources.slice(0, half));
    await store(collection, sources.slice(half));
  }
}

async function drain(): Promise<void> {
  for (let batch = queue.shift(); batch; batch = queue.shift()) {
    const [before, bytes] = [progress().sentBytes, bytesOf(batch.files)];
    report({ current: batch.files[0].path });
    const sources = (await Promise.all(batch.files.map(unpack))).flat();
    await store(batch.collection, sources, (fraction) => report({ sentBytes: before + fraction * bytes }));
    report({ sentBytes: before + bytes });
  }
  report({ isRunning: false });
  await refreshViews();
}

async function isWanted({ path, file, isInFolder }: PickedFile): Promise<boolean> {
  return !isInFolder || isXmlName(path) || hasXmlDeclaration(file).catch(() => false);
}

export async function upload(collection: string, picked: PickedFile[]): Promise<void> {
  const wanted = await Promise.all(picked.map(isWanted));
  const files = picked.filter((_, index) => wanted[index]);
  const before = progress().isRunning ? progress() : IDLE;
  uploadProgress.set({
    ...before,
    isRunning: true,
    total: before.total + files.length,
    totalBytes: before.totalBytes + bytesOf(files),
    skipped: [...before.skipped, ...picked.filter((_, index) => !wanted[index]).map(({ path }) => path)],
  });
  for (const batch of batchesOf(files)) queue.push({ collection, files: batch });
  if (!before.isRunning) await drain();
}

/** Empties the queue. The batch that is being sent still finishes. */
export function stopUploads(): void {
  queue.length = 0;
}

addEventListener('beforeunload', (event) => {
  if (progress().isRunning) event.preventDefault();
});
