import { forbiddenCollection, XylemError } from '../../../workers/protocol/errors.ts';
import { type Grant, ROLES, type Role } from '../../database/catalog/api-keys.ts';

/** What a request may do. */
export class Access {
  static readonly FULL = new Access({ role: 'admin', collections: null });

  readonly keyId: string | undefined;
  /** The collections that the key is limited to, if it is. */
  readonly collections: ReadonlySet<string> | null;
  private readonly role: Role;

  constructor({ role, collections, id }: Grant & { id?: string }) {
    this.keyId = id;
    this.role = role;
    this.collections = collections && new Set(collections);
  }

  get isLimited(): boolean {
    return this.collections !== null;
  }

  covers(collection: string): boolean {
    return this.collections?.has(collection) ?? true;
  }

  /** Throws FORBIDDEN unless the request has this role in the collection. Without a collection, it needs it in all. */
  require(role: Role, collection?: string): void {
    if (ROLES.indexOf(this.role) < ROLES.indexOf(role))
      throw new XylemError('FORBIDDEN', `this needs the ${role} role, and the key has ${this.role}`);
    if (collection === undefined ? !this.isLimited : this.covers(collection)) return;
    if (collection !== undefined) throw forbiddenCollection(collection);
    throw new XylemError('FORBIDDEN', 'this needs a key that is not limited to some collections');
  }
}
