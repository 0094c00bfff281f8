// Files from a drop or a file dialog, with their paths.

export interface PickedFile {
  path: string;
  file: File;
  /** It came with its folder, rather than being chosen itself. */
  isInFolder: boolean;
}

const isHidden = (name: string): boolean => name.startsWith('.');

export function chosenFiles(files: Iterable<File>): PickedFile[] {
  return [...files]
    .filter((file) => !file.webkitRelativePath.split('/').slice(1).some(isHidden))
    .map((file) => ({ path: file.webkitRelativePath || file.name, file, isInFolder: file.webkitRelativePath !== '' }));
}

async function entriesIn(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // A reader gives only a hundred or so at a time.
  for (;;) {
    const more = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (more.length === 0) return entries.filter(({ name }) => !isHidden(name));
    entries.push(...more);
  }
}

async function filesUnder(entry: FileSystemEntry, isInFolder: boolean): Promise<PickedFile[]> {
  if (entry.isDirectory) {
    const entries = await entriesIn(entry as FileSystemDirectoryEntry);
    return (await Promise.all(entries.map((inner) => filesUnder(inner, true)))).flat();
  }
  const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
  return [{ path: entry.fullPath.slice(1), file, isInFolder }];
}

/** Must be called during the drop event, after which the browser empties `transfer`. */
export async function droppedFiles(transfer: DataTransfer): Promise<PickedFile[]> {
  const found = [...transfer.items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? filesUnder(entry, false) : chosenFiles(file ? [file] : []);
  });
  return (await Promise.all(found)).flat();
}
