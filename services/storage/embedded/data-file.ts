import { accessSync, closeSync, constants, existsSync, fstatSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { currentCommit, HEADER_BYTES, IS_LAYOUT_KNOWN, isWhole } from './pages.ts';

/** The check is repeated, because the file may seem damaged while another process is creating it or committing. */
const CHECK_ATTEMPTS = 5;
const RETRY_MS = 50;
const REMEDY =
  'put back a whole copy, load a backup into a new folder with `xylem restore`, or delete the file to start with no data';

/**
 * Checks that `xylem.mdb` is whole. lmdb would take an empty file for a new store, and crash with SIGBUS on a short
 * one.
 */
export class DataFile {
  readonly path: string;
  readonly descriptor: number;
  /** The file's length when last checked. lmdb never shrinks it, so if it is shorter now, something else has cut it. */
  private knownBytes: number;

  constructor(path: string) {
    this.path = path;
    this.descriptor = openSync(path, 'r');
    this.knownBytes = fstatSync(this.descriptor).size;
  }

  /** Identifies the file, whichever path or link it was opened by. */
  get identity(): string {
    const { dev, ino } = fstatSync(this.descriptor, { bigint: true });
    return `${dev} ${ino}`;
  }

  async checkWhole(): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      const fault = this.fault();
      if (!fault) return;
      if (attempt === CHECK_ATTEMPTS) throw new Error(`${this.path} ${fault}; ${REMEDY}`);
      await sleep(RETRY_MS);
    }
  }

  /** Cheap enough for every transaction. */
  checkNotShortened(): void {
    const { size } = fstatSync(this.descriptor);
    if (size < this.knownBytes)
      throw new Error(`${this.path} was cut short while in use; stop Xylem, and then ${REMEDY}`);
    this.knownBytes = size;
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private fault(): string | undefined {
    if (!fstatSync(this.descriptor).isFile()) return 'is not a file';
    // The length is taken after the header, because a commit writes its pages before its header.
    const commit = IS_LAYOUT_KNOWN ? currentCommit(this.descriptor) : undefined;
    const { size } = fstatSync(this.descriptor);
    if (size === 0) return 'is empty, so the data that it held is gone';
    if (size < HEADER_BYTES) return `is cut short: it has only ${size} bytes`;
    if (!IS_LAYOUT_KNOWN) return undefined;
    if (!commit) return 'is damaged, or is not a Xylem store';
    if (isWhole(this.descriptor, size, commit)) return undefined;
    return `is cut short: it has ${size} bytes of ${commit.pageCount * commit.pageBytes}`;
  }
}

/** lmdb needs to write to its lock file as well, and may have to create that. */
export function mayWriteTo(path: string): boolean {
  return isWritable(path) && isWritable(existsSync(`${path}-lock`) ? `${path}-lock` : dirname(path));
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
