// Files from a drop or a file dialog, with their paths.

import { isClutter } from './file-names.ts';

export interface PickedFile {
  /** A folder that comes alone is not part of it, as in `xylem import`. */
  path: string;
  file: File;
  /** It came with its folder, rather than being chosen itself. */
  isInFolder: boolean;
}

export function chosenFiles(files: Iterable<File>): PickedFile[] {
  return [...files].flatMap((file) => {
    // A dialog picks only one folder, and its name is the first step.
    const steps = file.webkitRelativePath.split('/').slice(1);
    return steps.some(isClutter) ? [] : { path: steps.join('/') || file.name, file, isInFolder: steps.length > 0 };
  });
}

async function entriesIn(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // A reader gives only a hundred or so at a time.
  for (;;) {
    const more = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (more.length === 0) return entries.filter(({ name }) => !isClutter(name));
    entries.push(...more);
  }
}

async function filesIn(folder: FileSystemDirectoryEntry, prefix: string): Promise<PickedFile[]> {
  const found = (await entriesIn(folder)).map(async (entry) => {
    if (entry.isDirectory) return filesIn(entry as FileSystemDirectoryEntry, `${prefix}${entry.name}/`);
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return { path: prefix + entry.name, file, isInFolder: true };
  });
  return (await Promise.all(found)).flat();
}

/** Must be called during the drop event, after which the browser empties `transfer`. */
export async function droppedFiles(transfer: DataTransfer): Promise<PickedFile[]> {
  const items = [...transfer.items].filter(({ kind }) => kind === 'file');
  const found = items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (!entry?.isDirectory) return chosenFiles(file ? [file] : []);
    // Among other things a folder keeps its name, or their files could take each other's URIs.
    return filesIn(entry as FileSystemDirectoryEntry, items.length > 1 ? `${entry.name}/` : '');
  });
  return (await Promise.all(found)).flat();
}
