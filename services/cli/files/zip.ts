import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf } from '../exit-codes.ts';
import { FileError } from './problems.ts';

const NAME_IS_UTF8 = 0x800;

export interface ZippedFile {
  name: string;
  size: number;
  open(): AsyncIterable<Buffer>;
}

export interface Archive {
  files: ZippedFile[];
  close(): void;
}

export async function openZip(file: string): Promise<Archive> {
  let zip: ZipFile | undefined;
  try {
    // We decode the names ourselves, because yauzl would reject the whole archive for one unsafe name, such as `../a`.
    const opened = await yauzl.openPromise(file, { autoClose: false, decodeStrings: false });
    zip = opened;
    const files: ZippedFile[] = [];
    for await (const entry of opened.eachEntry()) {
      const name = nameOf(entry);
      if (!name.endsWith('/')) files.push({ name, size: entry.uncompressedSize, open: () => read(opened, entry) });
    }
    return { files, close: () => opened.close() };
  } catch (error) {
    zip?.close();
    if ((error as NodeJS.ErrnoException).syscall) throw error;
    throw new FileError(`this is not a whole zip archive (${messageOf(error)})`);
  }
}

/**
 * yauzl takes the Unicode Path field, if there is one that matches the name. macOS writes names in UTF-8 without
 * setting the flag for that.
 */
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? NAME_IS_UTF8 : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

/** Verifies the entry's CRC-32 as it reads, since yauzl checks only its size. */
async function* read(zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new FileError('it has a password; unpack the archive first');
  if (!entry.canDecodeFileData())
    throw new FileError(`its compression method (${entry.compressionMethod}) is not deflate; unpack the archive first`);
  let checksum = 0;
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new FileError('the archive is damaged: the checksum of this file is wrong');
}
