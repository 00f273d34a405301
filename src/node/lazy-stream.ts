import { standInFor, takesStandIns } from './stand-ins.ts'

type Body = Request['body']

/** Something that makes its stream when first asked for it. */
export interface StreamOwner {
  readonly stream: ReadableStream<Uint8Array>
  /** Whether the stream, if made now, would be unlocked and unread. */
  readonly isPristine: boolean
}

/** Node asks a stream under this name whether it has been read. */
const IS_DISTURBED = Symbol.for('nodejs.stream.disturbed')

/**
 * What Node's `Request` holds in place of its body's stream, which the readers do without. That
 * saves a twentieth of a small request. No handler ever sees this object.
 */
class LazyStream {
  #owner: StreamOwner

  constructor(owner: StreamOwner) {
    this.#owner = owner
  }

  static {
    standInFor(ReadableStream.prototype, LazyStream.prototype, (lazy) => lazy.#owner.stream)
  }

  static realOf(body: Body): Body {
    return body && #owner in body ? (body.#owner.stream as Body) : body
  }

  get locked(): boolean {
    return !this.#owner.isPristine && this.#owner.stream.locked
  }

  get [IS_DISTURBED](): unknown {
    return !this.#owner.isPristine && Reflect.get(this.#owner.stream, IS_DISTURBED)
  }
}

/** The body to give a `Request`. */
export const lazyStreamOf = (owner: StreamOwner): ReadableStream =>
  takesStandIns() ? (new LazyStream(owner) as unknown as ReadableStream) : owner.stream

/** The real stream behind the body that a `Request` holds. */
export const realStreamOf = LazyStream.realOf
