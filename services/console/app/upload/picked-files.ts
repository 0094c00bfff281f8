// Collects the files from a drop or a file dialog, with their paths.

import { isClutter } from './file-names.ts';

export interface PickedFile {
  /** The path, without the name of the top folder if only one folder was picked. `xylem import` does the same. */
  path: string;
  file: File;
  /** Whether it was found in a picked folder, rather than picked itself. */
  isInFolder: boolean;
}

export function chosenFiles(files: Iterable<File>): PickedFile[] {
  return [...files].flatMap((file) => {
    // A dialog picks only one folder, whose name is the first step of each path. Leave it out.
    const steps = file.webkitRelativePath.split('/').slice(1);
    return steps.some(isClutter) ? [] : { path: steps.join('/') || file.name, file, isInFolder: steps.length > 0 };
  });
}

async function entriesIn(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // `readEntries` returns only about a hundred entries at a time.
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

/** The files of a drop. Call it during the drop event, because the browser empties `transfer` afterwards. */
export async function droppedFiles(transfer: DataTransfer): Promise<PickedFile[]> {
  const items = [...transfer.items].filter(({ kind }) => kind === 'file');
  const found = items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (!entry?.isDirectory) return chosenFiles(file ? [file] : []);
    // If several things were dropped, keep each folder's name in the paths, so that their files cannot get the same
    // URI.
    return filesIn(entry as FileSystemDirectoryEntry, items.length > 1 ? `${entry.name}/` : '');
  });
  return (await Promise.all(found)).flat();
}
