// An expanded name as one string, in Clark notation: `{namespace}local`, or just `local` if it has no namespace.

export const expandedName = (namespace: string, local: string): string =>
  namespace ? `{${namespace}}${local}` : local;
export const localPart = (name: string): string => name.slice(name.lastIndexOf('}') + 1);
export const namespacePart = (name: string): string => (name[0] === '{' ? name.slice(1, name.lastIndexOf('}')) : '');
