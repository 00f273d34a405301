// `jwt` loads this file, and with it jose, when the first token comes.

import {
  decodeProtectedHeader,
  errors,
  importSPKI,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  jwtVerify,
  type KeyInput,
} from 'jose'
import type { Context } from '../../router/types.ts'
import type { Awaitable } from '../../util/awaitable.ts'
import { BoundedMap } from '../../util/bounded-map.ts'
import { RemoteKeySet } from './jwks.ts'
import type { Keys } from './jwt-keys.ts'
import { type Algorithm, hasRegisteredTypes, type JwtClaims } from './jwt-options.ts'
import { QuickHmac } from './quick-hmac.ts'

type Key = KeyInput | JWTVerifyGetKey

/** The claims, or why the token is refused. */
export type Verdict = JwtClaims | 'expired' | 'invalid'

/** A function of `ctx` may name a key for each tenant. */
const MAX_CACHED_KEYS = 100

/** Loading what the quick path needs takes up to 50 ms, which a cold start must not pay. */
const TOKENS_BEFORE_QUICK_PATH = 100

/** The codes of the errors that a token is to blame for. Any other is the server's. */
const TOKEN_FAULT = /^ERR_(JWT_|JWS_|JOSE_ALG_NOT_ALLOWED|JWKS_NO_MATCHING_KEY)/

/** Verifies tokens, and keeps the keys that it has imported or fetched. */
export class Verifier {
  readonly #keySets = new BoundedMap<string, RemoteKeySet>(MAX_CACHED_KEYS)
  readonly #pemKeys = new BoundedMap<string, CryptoKey>(MAX_CACHED_KEYS)
  readonly #secretKeys = new WeakMap<Keys, Key[]>()
  #passed = 0
  #quickHmac: QuickHmac | undefined

  verify(token: string, keys: Keys, rules: JWTVerifyOptions, ctx: Context): Awaitable<Verdict> {
    const claims = 'secrets' in keys && this.#quickHmac?.accept(token, keys.secrets, rules)
    return claims && hasRegisteredTypes(claims)
      ? claims
      : this.#verifyInFull(token, keys, rules, ctx)
  }

  async #verifyInFull(token: string, keys: Keys, rules: JWTVerifyOptions, ctx: Context) {
    const candidates = this.#secretKeys.get(keys) ?? (await this.#candidatesOf(keys, ctx))
    const verdict = await verifyWithAny(token, candidates, rules)
    if ('secrets' in keys && typeof verdict === 'object') {
      if (++this.#passed === TOKENS_BEFORE_QUICK_PATH) this.#quickHmac = QuickHmac.create()
      this.#quickHmac?.learn(token)
    }
    return verdict
  }

  async #candidatesOf(keys: Keys, ctx: Context): Promise<Key[]> {
    if ('secrets' in keys) {
      const imported = await importSecrets(keys.secrets, keys.algorithms)
      this.#secretKeys.set(keys, imported)
      return imported
    }
    if ('jwksUrl' in keys) {
      const keySet = this.#keySets.get(keys.jwksUrl.href) ?? new RemoteKeySet(keys.jwksUrl)
      this.#keySets.set(keys.jwksUrl.href, keySet)
      return [(header) => keySet.keyFor(header, ctx)]
    }
    const { publicKey, algorithm } = keys
    if (typeof publicKey !== 'string') return [publicKey as KeyInput]
    const key = this.#pemKeys.get(publicKey) ?? (await importSPKI(publicKey.trim(), algorithm))
    this.#pemKeys.set(publicKey, key)
    return [key]
  }
}

/** An imported key is tied to one hash. Under several algorithms, jose imports for each token. */
async function importSecrets(secrets: Uint8Array[], algorithms: readonly Algorithm[]) {
  if (algorithms.length > 1) return secrets
  const hmac = { name: 'HMAC', hash: `${algorithms[0]}`.replace('HS', 'SHA-') }
  return Promise.all(
    secrets.map((secret) =>
      crypto.subtle.importKey('raw', secret as BufferSource, hmac, false, ['verify']),
    ),
  )
}

async function verifyWithAny(
  token: string,
  keys: Key[],
  rules: JWTVerifyOptions,
): Promise<Verdict> {
  for (const key of keys) {
    try {
      const { payload } = await jwtVerify(token, key as JWTVerifyGetKey, rules)
      return hasRegisteredTypes(payload) ? payload : 'invalid'
    } catch (error) {
      if (error instanceof errors.JWSSignatureVerificationFailed) continue
      // A token that names no key may be signed by any in the set. The error lists them.
      if (error instanceof errors.JWKSMultipleMatchingKeys) {
        const matching: Key[] = []
        for await (const each of error) matching.push(each)
        return verifyWithAny(token, matching, rules)
      }
      if (error instanceof errors.JWTExpired) return 'expired'
      if (error instanceof errors.JOSEError && TOKEN_FAULT.test(error.code)) break
      // The same error also reports a key of the wrong type, which must reach the log.
      if (error instanceof errors.JOSENotSupported && decodeProtectedHeader(token).crit) break
      throw error
    }
  }
  return 'invalid'
}
