// Expands the paths on a command line (files, folders, globs, archives and pipes) into documents, each with its URI.

import { constants, existsSync, openSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { FileInput, GZIP_NAME, type Input } from './input.ts';
import { FileError, type Problem, problemsFrom } from './problems.ts';
import { type Archive, openZip } from './zip.ts';

export const STANDARD_INPUT = '-';
export const XML_EXTENSIONS =
  'xml atom dbk dita ditamap gml gpx kml musicxml nxml opf rdf rss svg tei tmx wsdl xbrl xht xhtml xlf xliff xsl xslt'.split(
    ' ',
  );

const ZIP_NAME = /\.zip$/i;
/** Hidden files, Office's lock files, and the folders that macOS and npm leave among people's own files. */
const IGNORED_NAME = /^(?:\.|~\$|__MACOSX$|node_modules$)/;
/** The longest folder name that the server records. A longer one keeps its end, which is what tells folders apart. */
const MAX_FOLDER_LENGTH = 1024;

export class Finder {
  readonly inputs: Input[] = [];
  readonly problems: Problem[] = [];
  /** How many files in folders and archives were skipped as not being XML, by extension. */
  readonly passedOver = new Map<string, number>();
  private readonly extensions: Set<string>;
  private readonly archives: Archive[] = [];
  private readonly realFolders = new Map<string, string>();

  constructor(extensions = XML_EXTENSIONS) {
    this.extensions = new Set(extensions.map((extension) => extension.replace(/^\*?\./, '').toLowerCase()));
  }

  async add(given: string): Promise<void> {
    await this.attempt(given, async () => {
      if (given === STANDARD_INPUT) this.addBytes('(standard input)', given, await buffer(process.stdin));
      else if (!existsSync(given) && isDynamicPattern(withSlashes(given))) await this.addGlob(withSlashes(given));
      else if (statSync(given).isDirectory()) await this.addFolder(given, '', []);
      else if (ZIP_NAME.test(given)) await this.addZip(given, '');
      else await this.addFile(given, path.basename(given));
    });
  }

  close(): void {
    for (const archive of this.archives) archive.close();
  }

  /** URIs start where the pattern's first wildcard is. */
  private async addGlob(pattern: string): Promise<void> {
    const steps = pattern.split('/');
    let fixed = 0;
    while (fixed < steps.length - 1 && existsSync(`${steps.slice(0, fixed + 1).join('/')}/`)) fixed++;
    const cwd = fixed === 0 ? '.' : `${steps.slice(0, fixed).join('/')}/`;
    const names = globSync(steps.slice(fixed).join('/'), { cwd, caseSensitiveMatch: false, expandDirectories: false });
    if (names.length === 0) throw new FileError('no file has this name or matches it as a pattern');
    for (const name of names.sort()) {
      const file = path.join(cwd, name);
      await this.attempt(file, () =>
        ZIP_NAME.test(name) ? this.addZip(file, folderFor(name)) : this.addFile(file, name),
      );
    }
  }

  /** `above` holds the real paths of the folders that led here, since a link can lead back to one. */
  private async addFolder(folder: string, prefix: string, above: string[]): Promise<void> {
    const real = realpathSync(folder);
    if (above.includes(real)) return;
    const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !IGNORED_NAME.test(name));
    // The folder's path with its final separator. Calling `path.join` for each of 100,000 files would be slow.
    const start = path.join(folder, 'x').slice(0, -1);
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const file = start + entry.name;
      const name = prefix + entry.name;
      if (entry.isFile() && !ZIP_NAME.test(name) && !hasUndecodableBytes(name)) {
        if (this.acceptOrCount(name)) this.inputs.push(new FileInput(file, folderName(real), uriFor(name)));
        continue;
      }
      await this.attempt(file, async () => {
        const target = (entry.isSymbolicLink() && statSync(file, { throwIfNoEntry: false })) || entry;
        if (target.isDirectory()) await this.addFolder(file, `${name}/`, [...above, real]);
        else if (ZIP_NAME.test(name) && target.isFile()) await this.addZip(file, folderFor(name));
        else if ((target.isFile() || target.isSymbolicLink()) && this.acceptOrCount(name))
          await this.addFile(file, name);
      });
    }
  }

  private async addZip(archiveFile: string, prefix: string): Promise<void> {
    const archive = await openZip(archiveFile);
    this.archives.push(archive);
    const real = realpathSync(archiveFile);
    for (const [index, { name, size, open }] of archive.files.entries()) {
      const file = `${archiveFile}/${name}`;
      const steps = name.split('/').filter((step) => step !== '' && step !== '.');
      if (steps.includes('..')) this.fail(file, new FileError('its name leads out of the archive'));
      else if (!steps.some((step) => IGNORED_NAME.test(step)) && this.acceptOrCount(name))
        this.inputs.push({
          file,
          origin: `${archiveFile}/${index}`,
          folder: folderName(path.join(real, ...steps.slice(0, -1))),
          uri: uriFor(prefix + steps.join('/')),
          size,
          open,
        });
    }
  }

  private async addFile(file: string, name: string): Promise<void> {
    const stats = statSync(file);
    if (stats.isFile()) this.inputs.push(new FileInput(file, this.folderOf(file), uriFor(name), stats.size));
    else this.addBytes(file, name, stats.isFIFO() ? await readPipe(file) : readFileSync(file));
  }

  private folderOf(file: string): string {
    const folder = path.dirname(file);
    const real = this.realFolders.get(folder) ?? folderName(realpathSync(folder));
    this.realFolders.set(folder, real);
    return real;
  }

  /** For a pipe. It can be read only once, so its bytes are kept in memory. */
  private addBytes(file: string, name: string, bytes: Buffer): void {
    this.inputs.push({ file, origin: file, folder: '', uri: uriFor(name), size: bytes.length, open: () => [bytes] });
  }

  private acceptOrCount(name: string): boolean {
    const extension = path.extname(name.replace(GZIP_NAME, '')).toLowerCase();
    if (this.extensions.has(extension.slice(1))) return true;
    this.passedOver.set(extension, (this.passedOver.get(extension) ?? 0) + 1);
    return false;
  }

  private async attempt(file: string, add: () => void | Promise<void>): Promise<void> {
    try {
      await add();
    } catch (error) {
      const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
      this.fail(
        file,
        isMissing && hasUndecodableBytes(file)
          ? new FileError('its name is not in UTF-8; rename it')
          : FileError.from(error),
      );
    }
  }

  private fail(file: string, error: FileError): void {
    this.problems.push(...problemsFrom(file, error));
  }
}

/**
 * On Linux the pipe is read without blocking. A blocked thread would keep a container's process 1 from ending on a
 * signal.
 */
async function readPipe(file: string): Promise<Buffer> {
  if (process.platform !== 'linux') return readFileSync(file);
  return buffer(new Socket({ fd: openSync(file, constants.O_RDONLY | constants.O_NONBLOCK), writable: false }));
}

const folderName = (real: string): string => real.slice(-MAX_FOLDER_LENGTH).toWellFormed();

const hasUndecodableBytes = (name: string): boolean => name.includes('\ufffd');

const withSlashes = (pattern: string): string => pattern.replaceAll(path.sep, '/');

/** The URI prefix for an archive that was found in a folder or by a glob: `a.zip` is treated as the folder `a/`. */
const folderFor = (archiveName: string): string => archiveName.replace(ZIP_NAME, '/');

/** macOS stores `é` as `e` and a combining accent. URIs are composed (NFC), so that they match what people type. */
const uriFor = (name: string): string => name.replace(GZIP_NAME, '').normalize('NFC');
