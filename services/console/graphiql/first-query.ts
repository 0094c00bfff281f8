// Writes the query that a model's GraphiQL opens on, from the model's own schema.

interface TypeReference {
  kind: string;
  name: string | null;
  ofType?: TypeReference | null;
}

interface FieldInfo {
  name: string;
  type: TypeReference;
}

/** Sends a query, and gives the reply's data. */
type Ask = (query: string, variables: Record<string, unknown>) => Promise<unknown>;

const MAX_FIELDS = 8;
const FIELDS_OF_TYPE = `query ($name: String!) {
  __type(name: $name) { fields { name type { kind name ofType { kind name ofType { kind name ofType { kind name } } } } } }
}`;
const ADVICE =
  '# Ctrl-Space offers fields and arguments, such as where, search and orderBy. Ctrl-Enter runs the query.\n';

const innermost = (type: TypeReference): TypeReference => (type.ofType ? innermost(type.ofType) : type);

/** It asks for three types and not for the whole schema, which may be large. */
export async function firstQuery(ask: Ask): Promise<string> {
  const fieldsOf = async (name: string | null): Promise<FieldInfo[]> =>
    ((await ask(FIELDS_OF_TYPE, { name })) as { __type: { fields: FieldInfo[] } }).__type.fields;
  try {
    // The first root field is always a list.
    const [list] = await fieldsOf('Query');
    const nodes = (await fieldsOf(innermost(list.type).name)).find(({ name }) => name === 'nodes') as FieldInfo;
    const fields = (await fieldsOf(innermost(nodes.type).name)).flatMap(({ name, type }) => {
      const { kind, name: typeName } = innermost(type);
      if (typeName === 'Markup' && /title|name|head/i.test(name)) return `${name} { text }`;
      return kind === 'OBJECT' || name === 'id' ? [] : name;
    });
    const lines = [...fields.slice(0, MAX_FIELDS), '_document { uri }'].map((field) => `      ${field}\n`).join('');
    return `${ADVICE}{\n  ${list.name}(first: 10) {\n    totalCount\n    nodes {\n${lines}    }\n  }\n}\n`;
  } catch {
    // GraphiQL shows what is wrong when it asks for the schema itself.
    return ADVICE;
  }
}
