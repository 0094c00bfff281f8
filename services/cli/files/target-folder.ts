// Writes exported documents as files. Whatever a URI or a symbolic link says, nothing is written outside the folder.

import { createReadStream, createWriteStream, lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sha256Of } from './input.ts';
import { FileError } from './problems.ts';

/** What Windows forbids or drops in a name, and the names of its devices. */
const INVALID_ON_WINDOWS = /[<>:"\\|?*]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./gi;

const percentEncoded = (text: string): string => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');

/** The URI itself, unless that would not be a plain relative path. */
export function relativePathFor(uri: string, platform = process.platform): string {
  const steps = uri.split('/').filter((step) => step !== '');
  const safe = steps.map((step) => {
    if (step === '.' || step === '..') return percentEncoded(step);
    return platform === 'win32' ? step.replace(INVALID_ON_WINDOWS, percentEncoded) : step;
  });
  return safe.join('/') || percentEncoded(uri);
}

export class TargetFolder {
  private readonly root: string;
  private readonly mayReplace: boolean;
  /**
   * The URI that each file was written for. The key is its inode, since on some systems `a.xml` and `A.xml` are one
   * file.
   */
  private readonly claims = new Map<bigint, string>();

  constructor(root: string, mayReplace: boolean) {
    this.root = root;
    this.mayReplace = mayReplace;
    mkdirSync(root, { recursive: true });
  }

  fileFor(uri: string): string {
    return path.join(this.root, relativePathFor(uri));
  }

  /**
   * Returns false if the file already had this content. It is written under a temporary name, so it never appears in
   * part.
   */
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
      // If `file` is a symbolic link, renaming replaces the link. Writing to it would have changed the link's target.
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
