import { enforcesContentLength, type HostCall } from '../../runtime/hosts.ts'
import { isWorkers } from '../../runtime/platform.ts'
import { watchBodyMethods } from './broken-upload.ts'
import type { Bytes, Collection } from './collect.ts'
import { type BodyLimits, DEFAULT_LIMITS, DEFAULT_MULTIPART_BYTES } from './limits.ts'
import { isMultipart } from './media-type.ts'

/** What the readers know about one request's body. */
export interface BodyState {
  /** Whether the request must stay unread, for `request.json()` or `fetch(request)`. */
  keepBody: boolean
  /** The call that brought this body, whose host may vouch for its length. */
  call: HostCall | undefined
  /** What `bodyLimit` has set. A request shares this object with its replacements. */
  limits: BodyLimits | undefined
  /** The read that is under way, which every reader shares, or one that has failed for good. */
  reading: Promise<Bytes> | undefined
  /** What has come of a body that is read chunk by chunk. */
  collection: Collection | undefined
  /** The whole body as it was sent, once it is there. */
  bytes: Bytes | undefined
  /** The last value that was parsed from it, and the limit that this passed. */
  parsed: { parse: unknown; limit: number; value: unknown } | undefined
  /** Node stops passing an abort on to a copy's signal once it has collected the copy. */
  copies?: Request[]
}

// On the request itself: an entry in a WeakMap costs Node a fifth of a whole request.
const STATE = /* @__PURE__ */ Symbol('body')
type WithState = Request & { [STATE]?: BodyState }

function addState(request: WithState, keepBody: boolean, call?: HostCall): BodyState {
  const state: BodyState = {
    keepBody,
    call,
    limits: undefined,
    reading: undefined,
    collection: undefined,
    bytes: undefined,
    parsed: undefined,
  }
  request[STATE] = state
  return state
}

/** The state of a request's body. One that no router has seen is kept, and its bytes are counted. */
export const bodyStateOf = (request: WithState): BodyState =>
  request[STATE] ?? addState(request, true)

/**
 * Says how the readers may read a request that enters a router. What is already known of its length
 * stands: a mounted router cannot tell that middleware has replaced the body.
 */
export function setBodyMode(request: WithState, keepBody: boolean, call: HostCall): void {
  const known = request[STATE]
  if (known) known.keepBody = keepBody
  else addState(request, keepBody, call)
  if (isWorkers() && enforcesContentLength(call)) watchBodyMethods(request)
}

/** Hands a request's limits and mode on to the request that takes its place, as in `next(other)`. */
export function handOnBody(request: Request, replacement: WithState): void {
  const { keepBody, limits, bytes } = bodyStateOf(request)
  const state = replacement[STATE] ?? addState(replacement, keepBody)
  state.limits ??= limits
  // A replacement that can be read may hold other bytes, such as the unpacked ones.
  if (replacement.bodyUsed && !state.reading && !state.collection) state.bytes ??= bytes
}

/** One limit: from the reader's options, else from the request's middleware, else the default. */
export function limitOf(
  request: Request,
  options: BodyLimits | undefined,
  name: keyof BodyLimits,
  fallback: number = DEFAULT_LIMITS[name],
): number {
  const limit = options?.[name] ?? bodyStateOf(request).limits?.[name] ?? fallback
  // "1mb" or NaN would compare as no limit at all.
  if (!(limit >= 0)) throw new TypeError(`${name} must be a number, not ${limit}.`)
  return limit
}

/** The most bytes that a body of this type may have. */
export const maxBytesOf = (request: Request, contentType: string, options?: BodyLimits): number =>
  limitOf(
    request,
    options,
    'maxBytes',
    isMultipart(contentType) ? DEFAULT_MULTIPART_BYTES : undefined,
  )

/** Whether a server framed the body by its `Content-Length`. In a `new Request`, that is a claim. */
export function isLengthEnforced(request: Request): boolean {
  const { call } = bodyStateOf(request)
  // On Deno, `has` fetches every header, and `get` only this one.
  return !!call && enforcesContentLength(call) && request.headers.get('transfer-encoding') === null
}

/** Waits until no reader is at work. It fails where the body did, but not for a reader's own limit. */
export async function afterReading(state: BodyState): Promise<void> {
  while (state.reading) {
    const { reading } = state
    await reading.catch((error) => {
      if (state.reading === reading) throw error
    })
  }
}

/** Parses a body once, however many readers ask. */
export function parsedOnce<Content, Value>(
  request: Request,
  parse: (content: Content, contentType: string, limit: number) => Value,
  content: Content,
  contentType: string,
  limit: number,
): Value {
  const state = bodyStateOf(request)
  // What passed a stricter limit passes this one.
  if (state.parsed?.parse !== parse || state.parsed.limit > limit)
    state.parsed = { parse, limit, value: parse(content, contentType, limit) }
  return state.parsed.value as Value
}
