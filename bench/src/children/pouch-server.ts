import type { AddressInfo } from 'node:net';
import expressPouchDB from 'express-pouchdb';
import PouchDB from 'pouchdb-node';

const app = expressPouchDB(PouchDB.defaults({ prefix: `${process.argv[2]}/` }), {
  mode: 'minimumForPouchDB',
});
const server = app.listen(0, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
// As long as Fastify's, so that neither side reconnects between rounds.
server.keepAliveTimeout = 72_000;
