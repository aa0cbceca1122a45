import { Duplex } from 'node:stream';

type Done = (error?: Error | null) => void;

/**
 * One end of a connection that never leaves the process. Node's `duplexPair` lacks two things that HTTP needs of a
 * socket: an end learns that the other was destroyed, and it can time out.
 */
export class MemorySocket extends Duplex {
  private peer!: MemorySocket;
  /** Completes the peer's last write, once this end wants more. */
  private resumePeer: Done | undefined;
  private idleTimer: NodeJS.Timeout | undefined;

  static pair(): { client: MemorySocket; server: MemorySocket } {
    const client = new MemorySocket();
    const server = new MemorySocket();
    client.peer = server;
    server.peer = client;
    // A client may still read what a server wrote before it closed. A server has no use for a client that has left.
    server.once('close', () => client.push(null));
    client.once('close', () => server.destroy());
    return { client, server };
  }

  setTimeout(ms: number): this {
    clearTimeout(this.idleTimer);
    this.idleTimer = ms > 0 && !this.destroyed ? setTimeout(() => this.emit('timeout'), ms).unref() : undefined;
    return this;
  }

  override _read(): void {
    const resume = this.resumePeer;
    this.resumePeer = undefined;
    resume?.();
  }

  override _write(chunk: Buffer, _encoding: BufferEncoding, done: Done): void {
    this.idleTimer?.refresh();
    // Not at once, or an HTTP parser could be entered again from its own callback.
    process.nextTick(() => {
      if (this.destroyed || this.peer.destroyed || chunk.length === 0 || this.peer.push(chunk)) done();
      else this.peer.resumePeer = done;
    });
  }

  override _final(done: Done): void {
    this.peer.push(null);
    done();
  }

  override _destroy(error: Error | null, done: Done): void {
    this.setTimeout(0);
    this._read();
    done(error);
  }
}
