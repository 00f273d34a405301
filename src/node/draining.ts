import { setMaxListeners } from 'node:events'
import { Server } from 'node:http'
import { Server as NetServer, type Socket } from 'node:net'
import { isBun } from '../runtime/platform.ts'

/**
 * How long the connections must be quiet before the idle ones are closed. A busy client is idle
 * between two requests, and closing then would reset the one that is on its way.
 */
const QUIET_MS = 200

/** What goes on beside the requests: work given to `waitUntil`, event streams and WebSockets. */
export function createBackground() {
  // Every open event stream and WebSocket listens to this.
  const shutdown = new AbortController()
  setMaxListeners(0, shutdown.signal)
  const pending = new Set<Promise<unknown>>()

  return {
    shutdown,
    waitUntil(work: Promise<unknown>) {
      const settled: Promise<unknown> = Promise.allSettled([work]).then(() =>
        pending.delete(settled),
      )
      pending.add(settled)
    },
    async finished() {
      while (pending.size) await Promise.all(pending)
    },
  }
}

/** Gives the function that closes `server`, and drops whatever is still open after `seconds`. */
export function drainerOf(
  server: Server,
  background: ReturnType<typeof createBackground>,
  seconds: number,
): () => Promise<void> {
  // The server's own calls miss upgraded connections, and those that a browser opens in advance.
  const sockets = new Set<Socket>()
  server.on('connection', (socket) => {
    sockets.add(socket)
    socket.on('close', () => sockets.delete(socket))
  })

  let lastTraffic = -1
  function dropIdle() {
    let traffic = 0
    for (const socket of sockets) {
      // Node takes a connection for idle while a slow client is still receiving its last answer.
      if (socket.writableLength) return
      traffic += socket.bytesRead + socket.bytesWritten
    }
    if (traffic === lastTraffic) {
      server.closeIdleConnections()
      for (const socket of sockets) if (!socket.bytesRead) socket.destroy()
    }
    lastTraffic = traffic
  }

  return async () => {
    // Only stops listening. The HTTP server's own `close` drops idle connections at once,
    // but on Bun it is the only one that works.
    const { close }: NetServer = (isBun() ? Server : NetServer).prototype
    const closed = new Promise((resolve) => close.call(server, resolve))
    background.shutdown.abort()
    dropIdle()
    // Timers run before sockets are read, and what has arrived must count.
    const sweep = setInterval(() => setImmediate(dropIdle), QUIET_MS)
    let deadline: NodeJS.Timeout | undefined
    await Promise.race([
      closed.then(background.finished),
      new Promise((resolve) => (deadline = setTimeout(resolve, seconds * 1000))),
    ])
    clearInterval(sweep)
    clearTimeout(deadline)
    for (const socket of sockets) socket.destroy()
    // Stops the server's timer for slow requests.
    Server.prototype.close.call(server)
  }
}
