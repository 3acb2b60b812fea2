// Reads the backends' sockets on a thread of its own, since a backend drops what nobody takes while a file is written.
import { createServer, type Socket } from 'node:net';
import { parentPort, workerData } from 'node:worker_threads';

export type SocketEvent =
  { kind: 'listening' } | { kind: 'bytes'; backend: number; bytes: Uint8Array } | { kind: 'end'; backend: number };

const post = (event: SocketEvent): void => parentPort!.postMessage(event);
const sockets = new Set<Socket>();
let backends = 0;

const server = createServer((socket) => {
  const backend = ++backends;
  sockets.add(socket);
  socket.on('data', (bytes) => post({ kind: 'bytes', backend, bytes: new Uint8Array(bytes) }));
  socket.on('end', () => post({ kind: 'end', backend }));
  socket.on('error', () => socket.destroy());
  socket.on('close', () => sockets.delete(socket));
});
server.listen({ path: workerData, writableAll: true }, () => post({ kind: 'listening' }));

parentPort!.once('message', () => {
  for (const socket of sockets) socket.destroy();
  server.close();
});
