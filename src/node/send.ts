import type { ServerResponse } from 'node:http'
import { release } from '../http/copy-response.ts'
import { type KnownBody, knownBodyOf } from '../http/known-body.ts'
import { checkSendable } from '../http/served-app.ts'
import { typeNameOf } from '../util/checks.ts'
import { LazyResponse } from './lazy-response.ts'
import { whenClientLeaves } from './messages.ts'
import { declaredLengthOf, hasAsciiHead, writeHead } from './response-head.ts'

/** Where a response goes. */
export interface Destination {
  readonly outgoing: ServerResponse
  /** Called just before the head is written. */
  beforeHead(): void
  /** Called just before the response ends. */
  beforeEnd(): void
}

/**
 * Sends a response, at once where its body is known. Throws or rejects where it cannot be sent,
 * perhaps after its head has gone out.
 */
export function send(response: Response, to: Destination): Promise<void> | undefined {
  const known = knownBodyOf(response)
  if (known !== undefined) {
    // As on every other runtime, a body can be sent once.
    if (!isHead(to) && !LazyResponse.markSent(response)) {
      checkSendable(response)
      response.body?.cancel()
    }
    return void sendWhole(response, known, to)
  }
  checkSendable(response)
  const { body } = response
  if (!body) return void sendWhole(response, undefined, to)
  // A body made of text or bytes is a byte stream. Reading any other would start its producer.
  if (isHead(to) && (declaredLengthOf(response) !== undefined || !isByteStream(body))) {
    release(response)
    return void sendWhole(response, undefined, to)
  }
  return sendStream(response, body.getReader(), to)
}

const isHead = ({ outgoing }: Destination) => outgoing.req.method === 'HEAD'

function isByteStream(body: ReadableStream): boolean {
  try {
    body.getReader({ mode: 'byob' }).releaseLock()
    return true
  } catch {
    return false
  }
}

/** Up to this length, Node sends a head and a text quicker as one string than as two pieces. */
const SHORT_TEXT = 4096

/** One write, with the body's true length whatever the response claims. */
function sendWhole(response: Response, body: KnownBody | Uint8Array | undefined, to: Destination) {
  const { outgoing } = to
  let content = body
  let length = typeof body === 'string' ? Buffer.byteLength(body) : body?.length
  // Node writes the head in the encoding of a string that follows it, and a head is Latin-1.
  const isWide = typeof body === 'string' && length !== body.length
  if (isWide && (body.length > SHORT_TEXT || !hasAsciiHead(outgoing, response)))
    content = Buffer.from(body)
  if (response.status === 204) length = undefined
  else length ??= isHead(to) || response.status === 304 ? declaredLengthOf(response) : 0

  to.beforeHead()
  writeHead(outgoing, response, length)
  to.beforeEnd()
  if (content === undefined || isHead(to)) outgoing.end()
  else outgoing.end(content, isWide ? 'utf8' : 'latin1')
}

type Reader = ReadableStreamDefaultReader<unknown>
type Reading = Promise<Uint8Array | undefined>

/** The next chunk, or `undefined` at the end. */
const nextChunk = (reader: Reader): Reading =>
  reader.read().then(({ done, value }) => (done ? undefined : bytesOf(value)))

function bytesOf(chunk: unknown): Uint8Array {
  if (ArrayBuffer.isView(chunk))
    return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength)
  if (typeof chunk === 'string') return Buffer.from(chunk)
  throw new TypeError(`The stream of the response gave ${typeNameOf(chunk)}. Give it Uint8Arrays.`)
}

const LATER = Symbol('later')

async function sendStream(response: Response, reader: Reader, to: Destination): Promise<void> {
  const { outgoing } = to
  const cancel = () => reader.cancel().catch(() => {})
  let immediate: NodeJS.Immediate | undefined
  const endOfTurn = new Promise<typeof LATER>((resolve) => {
    immediate = setImmediate(resolve, LATER)
  })
  try {
    // A stream that gives one chunk and ends without waiting for anything is a whole body.
    let reading = nextChunk(reader)
    const first = await Promise.race([reading, endOfTurn])
    if (first === undefined) return sendWhole(response, '', to)
    if (first !== LATER) {
      reading = nextChunk(reader)
      if (!(await Promise.race([reading, endOfTurn]))) return sendWhole(response, first, to)
    }
    if (isHead(to)) {
      cancel()
      return sendWhole(response, undefined, to)
    }
    whenClientLeaves(outgoing, cancel)
    await pump(response, first === LATER ? undefined : first, reading, reader, to)
  } catch (error) {
    cancel()
    // A source may well fail because the client has left, and that is nobody's fault.
    if (!outgoing.req.socket.destroyed) throw error
  } finally {
    clearImmediate(immediate)
  }
}

/** Writes `first`, what `reading` gives, and then the rest, as fast as the client takes them. */
async function pump(
  response: Response,
  first: Uint8Array | undefined,
  reading: Reading,
  reader: Reader,
  to: Destination,
): Promise<void> {
  const { outgoing } = to
  const { socket } = outgoing.req
  const length = declaredLengthOf(response)
  const wrongLength = (how: string) =>
    new TypeError(`The body of the response is ${how} than its Content-Length of ${length}.`)
  let written = 0
  let resume = () => {}
  outgoing.on('drain', () => resume())
  whenClientLeaves(outgoing, () => resume())

  async function write(chunk: Uint8Array) {
    written += chunk.length
    if (length !== undefined && written > length) throw wrongLength('longer')
    if (!chunk.length || socket.destroyed || outgoing.write(chunk)) return
    await new Promise<void>((resolve) => (resume = resolve))
  }

  if (first && length !== undefined && first.length > length) throw wrongLength('longer')
  to.beforeHead()
  writeHead(outgoing, response, length)
  if (first?.length) await write(first)
  else outgoing.write(new Uint8Array())
  for (let chunk = await reading; chunk; chunk = await nextChunk(reader)) await write(chunk)
  if (socket.destroyed) return
  if (length !== undefined && written < length) throw wrongLength('shorter')
  to.beforeEnd()
  outgoing.end()
}
