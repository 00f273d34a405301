import { decodeProtectedHeader, type JWTVerifyOptions, UnsecuredJWT } from 'jose'
import { builtInModule } from '../../runtime/platform.ts'
import { BoundedMap } from '../../util/bounded-map.ts'
import type { JwtClaims } from './jwt-options.ts'

/** What is used here of Node's `crypto`, which Bun, Deno and some Workers have too. */
interface BuiltInCrypto {
  createSecretKey(secret: Uint8Array): object
  createHmac(
    hash: string,
    key: object,
  ): { update(text: string): { digest(as: 'base64url'): string } }
  timingSafeEqual(one: Uint8Array, other: Uint8Array): boolean
}

/** The same of `buffer`. It takes a small array from a pool, where `TextEncoder` allocates one. */
interface BuiltInBuffer {
  Buffer: { from(text: string): Uint8Array }
}

/** A token that needs no signature starts with `{"alg":"none"}`. */
const UNSECURED_HEADER = 'eyJhbGciOiJub25lIn0'

/** An issuer writes one header for each of its keys. */
const MAX_HEADERS = 100

/**
 * A quick path for tokens that are signed with a secret. Web Crypto sends each HMAC to another
 * thread and back, which takes up to half of a request, and the runtime's `createHmac` does not.
 * This path can only accept, and only under a header that jose has accepted before. jose still
 * judges the claims, and every token that does not pass here.
 */
export class QuickHmac {
  readonly #crypto: BuiltInCrypto
  readonly #buffer: BuiltInBuffer
  readonly #hashByHeader = new BoundedMap<string, string>(MAX_HEADERS)
  /** Node takes several times as long over a key that is given as bytes. */
  readonly #keysBySecrets = new WeakMap<Uint8Array[], object[]>()

  private constructor(crypto: BuiltInCrypto, buffer: BuiltInBuffer) {
    this.#crypto = crypto
    this.#buffer = buffer
  }

  /** Gives `undefined` where the runtime lacks the modules. */
  static create(): QuickHmac | undefined {
    const crypto = builtInModule<BuiltInCrypto>('crypto')
    const buffer = builtInModule<BuiltInBuffer>('buffer')
    return crypto && buffer && new QuickHmac(crypto, buffer)
  }

  /** Notes the header of a token that jose has accepted. */
  learn(token: string): void {
    const hash = `${decodeProtectedHeader(token).alg}`.replace('HS', 'sha')
    this.#hashByHeader.set(token.slice(0, token.indexOf('.')), hash)
  }

  /** The claims of a token that is surely valid, or else `undefined`. */
  accept(token: string, secrets: Uint8Array[], rules: JWTVerifyOptions): JwtClaims | undefined {
    const [header = '', payload, signature = '', excess] = token.split('.', 4)
    const hash = this.#hashByHeader.get(header)
    if (!hash || excess !== undefined) return undefined
    const { createHmac, timingSafeEqual } = this.#crypto
    const { Buffer } = this.#buffer
    try {
      // Compared as text, since Buffer's decoder would skip any character that is not base64.
      const sent = Buffer.from(signature)
      const isSigned = this.#keysOf(secrets).some((key) => {
        const mac = createHmac(hash, key).update(`${header}.${payload}`).digest('base64url')
        return timingSafeEqual(Buffer.from(mac), sent)
      })
      if (!isSigned) return undefined
      return UnsecuredJWT.decode(`${UNSECURED_HEADER}.${payload}.`, rules).payload
    } catch {
      // A signature of another length, or claims that fail. jose names the fault.
      return undefined
    }
  }

  #keysOf(secrets: Uint8Array[]): object[] {
    const known = this.#keysBySecrets.get(secrets)
    if (known) return known
    const keys = secrets.map((each) => this.#crypto.createSecretKey(each))
    this.#keysBySecrets.set(secrets, keys)
    return keys
  }
}
