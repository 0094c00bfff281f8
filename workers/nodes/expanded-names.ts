// An expanded name as one string: `{namespace}local`, or `local` in no namespace.

export const expandedName = (namespace: string, local: string): string =>
  namespace ? `{${namespace}}${local}` : local;
export const localPart = (name: string): string => name.slice(name.lastIndexOf('}') + 1);
export const namespacePart = (name: string): string => (name[0] === '{' ? name.slice(1, name.lastIndexOf('}')) : '');
