import { XylemError } from '../../../workers/protocol/errors.ts';
import { type Grant, ROLES, type Role } from '../../database/catalog/api-keys.ts';

/** What a request may do. */
export class Access {
  static readonly FULL = new Access({ role: 'admin', collections: null });

  readonly keyId: string | undefined;
  private readonly role: Role;
  private readonly collections: Set<string> | null;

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
    throw new XylemError(
      'FORBIDDEN',
      collection === undefined
        ? 'this needs a key that is not limited to some collections'
        : `the key gives no access to the collection ${collection}`,
    );
  }
}
