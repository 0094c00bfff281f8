// Writes documents as files, and never anywhere but inside one folder.

import { createReadStream, createWriteStream, lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sha256Of } from './input.ts';
import { FileError } from './problems.ts';

/** What Windows forbids or drops in a name, and the names of its devices. */
const UNFIT_ON_WINDOWS = /[<>:"\\|?*]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./gi;

const percentEncoded = (text: string): string => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');

/** The URI itself, unless that would not be a plain relative path. */
export function relativePathFor(uri: string, platform = process.platform): string {
  const steps = uri.split('/').filter((step) => step !== '');
  const safe = steps.map((step) => {
    if (step === '.' || step === '..') return percentEncoded(step);
    return platform === 'win32' ? step.replace(UNFIT_ON_WINDOWS, percentEncoded) : step;
  });
  return safe.join('/') || percentEncoded(uri);
}

export class TargetFolder {
  private readonly root: string;
  private readonly mayReplace: boolean;
  /** The URI that each file stands for, by inode, because two paths are one file where case is ignored. */
  private readonly claims = new Map<bigint, string>();

  constructor(root: string, mayReplace: boolean) {
    this.root = root;
    this.mayReplace = mayReplace;
    mkdirSync(root, { recursive: true });
  }

  fileFor(uri: string): string {
    return path.join(this.root, relativePathFor(uri));
  }

  /** False if the file was like this already. A file appears only once it is whole. */
  async write(uri: string, sha256: string | null, content: () => AsyncIterable<Buffer>): Promise<boolean> {
    const file = this.fileFor(uri);
    const folder = this.makeFolders(relativePathFor(uri).split('/').slice(0, -1));
    const present = this.unclaimed(file)?.isFile() ? await sha256Of(createReadStream(file)) : undefined;
    if (present === sha256) return this.claim(file, uri, false);
    const draft = path.join(folder, `.xylem-${crypto.randomUUID()}`);
    try {
      await pipeline(content, createWriteStream(draft, { flags: 'wx' }));
      if (present && present === (await sha256Of(createReadStream(draft)))) return this.claim(file, uri, false);
      if (this.unclaimed(file) && !this.mayReplace) throw new FileError('it exists and differs; --force replaces it');
      // Renaming replaces a link, where writing would follow it.
      renameSync(draft, file);
      return this.claim(file, uri, true);
    } finally {
      rmSync(draft, { force: true });
    }
  }

  private makeFolders(steps: string[]): string {
    let folder = this.root;
    for (const step of steps) {
      folder = path.join(folder, step);
      const stats = lstatSync(folder, { throwIfNoEntry: false });
      if (!stats) mkdirSync(folder);
      else if (stats.isSymbolicLink()) throw new FileError(`${folder} is a link, which could lead out of the folder`);
      else if (!stats.isDirectory()) throw new FileError(`${folder} is a file, not a folder`);
    }
    return folder;
  }

  /** What is at the path, if anything. Throws if that is another document of this export. */
  private unclaimed(file: string) {
    const stats = lstatSync(file, { bigint: true, throwIfNoEntry: false });
    const owner = stats?.nlink === 1n ? this.claims.get(stats.ino) : undefined;
    if (owner !== undefined) throw new FileError(`two documents need this name, and ${owner} has it`);
    return stats;
  }

  private claim(file: string, uri: string, isWritten: boolean): boolean {
    this.claims.set(lstatSync(file, { bigint: true }).ino, uri);
    return isWritten;
  }
}
