import { ServerResponse, STATUS_CODES, validateHeaderValue } from 'node:http'
import { LazyHeaders } from './lazy-headers.ts'
import { LazyResponse } from './lazy-response.ts'

/** How a message is framed on this connection is for the server to say. */
const FRAMING_HEADERS = new Set([
  'content-length',
  'transfer-encoding',
  'trailer',
  'connection',
  'keep-alive',
  'proxy-connection',
])

/** HTTP/2 forbids these as well. */
const HTTP1_HEADERS = new Set(['upgrade', 'te', 'http2-settings'])

/** The `Content-Length` that a response claims, if it is a number. */
export function declaredLengthOf(response: Response): number | undefined {
  const length = response.headers.get('content-length')
  return length && /^\d{1,15}$/.test(length) ? Number(length) : undefined
}

/** Whether the head is known to be ASCII, and so reads the same in Latin-1 and in UTF-8. */
export const hasAsciiHead = (outgoing: ServerResponse, response: Response): boolean =>
  !response.statusText &&
  !!(LazyResponse.onlyTypeOf(response) ?? LazyHeaders.linesOf(response.headers)) &&
  outgoing.writeHead === ServerResponse.prototype.writeHead &&
  !outgoing.getHeaderNames().length

/** Sets the status and the headers. Without a `length`, a body goes out in chunks. */
export function writeHead(outgoing: ServerResponse, response: Response, length?: number): void {
  const { status } = response
  const isHttp2 = outgoing.req.httpVersionMajor === 2
  const lines = linesOf(response, outgoing, isHttp2)
  if (length !== undefined) lines.push('content-length', `${length}`)

  if (isHttp2) {
    mergeHeaders(outgoing, lines)
    outgoing.writeHead(status)
    return
  }
  const reason = response.statusText || STATUS_CODES[status] || ''
  if (outgoing.getHeaderNames().length) {
    mergeHeaders(outgoing, lines)
    outgoing.writeHead(status, reason)
  } else outgoing.writeHead(status, reason, lines)
}

/** Names and values in turn, as `writeHead` takes them. */
function linesOf(response: Response, outgoing: ServerResponse, isHttp2: boolean): string[] {
  const type = LazyResponse.onlyTypeOf(response)
  if (type) return ['content-type', type]

  const lines: string[] = []
  const plainLines = LazyHeaders.linesOf(response.headers)
  for (const [name, value] of plainLines ?? response.headers) {
    if (name === 'connection' && !isHttp2) {
      if (/\bclose\b/i.test(value)) outgoing.shouldKeepAlive = false
      else if (/\bupgrade\b/i.test(value) && outgoing.shouldKeepAlive) lines.push(name, value)
    }
    if (FRAMING_HEADERS.has(name) || (isHttp2 && HTTP1_HEADERS.has(name))) continue
    // Node checks too, but only once it has changed its response, which then cannot be a 500.
    if (!plainLines) validateHeaderValue(name, value)
    lines.push(name, value)
  }
  return lines
}

/** Adds to what the host's middleware has set. The app's header wins, where only one can stand. */
function mergeHeaders(outgoing: ServerResponse, lines: string[]): void {
  if (outgoing.hasHeader('content-length')) outgoing.removeHeader('content-length')
  for (let index = 0; index < lines.length; index += 2) {
    const [name, value] = [lines[index] as string, lines[index + 1] as string]
    const earlier = outgoing.getHeader(name)
    if (earlier === undefined) outgoing.setHeader(name, value)
    else if (name === 'set-cookie') outgoing.setHeader(name, [earlier, value].flat() as string[])
    else outgoing.setHeader(name, name === 'vary' ? `${earlier}, ${value}` : value)
  }
}
