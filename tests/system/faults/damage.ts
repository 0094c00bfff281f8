import path from 'node:path';
import { open } from 'lmdb';
import { MongoClient } from 'mongodb';

/** Goes round Xylem, to the store itself. `change` gives the block's new bytes, or undefined to remove it. */
export async function changeBlock({ data, mongodb }, address, change) {
  if (mongodb) {
    const client = new MongoClient(mongodb, { promoteBuffers: true });
    const records = client.db().collection(address.split('/')[1]);
    const bytes = await change((await records.findOne({ _id: address })).data);
    await (bytes
      ? records.updateOne({ _id: address }, { $set: { data: bytes } })
      : records.deleteOne({ _id: address }));
    await client.close();
  } else {
    const root = open({ path: path.join(data, 'xylem.mdb'), noSubdir: true });
    const blocks = root.openDB('blocks', { encoding: 'binary' });
    const bytes = await change(blocks.getBinary(address));
    await (bytes ? blocks.put(address, bytes) : blocks.remove(address));
    await root.close();
  }
}
