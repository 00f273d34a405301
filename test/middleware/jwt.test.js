import { UnsecuredJWT } from 'jose'
import * as v from 'valibot'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { jwt } from 'waypost/middleware'
import { z } from 'zod'
import { appWith, statusOf } from './harness.js'
import { bearer, createKey, NAMES, SECRET, sign, startIssuer } from './issuer.js'

const now = () => Math.floor(Date.now() / 1000)
const hmacApp = (more) => appWith(jwt({ ...NAMES, algorithms: ['HS256'], secret: SECRET, ...more }))
const statusFor = async (app, token) => statusOf(app, bearer(await token))
const [first, second, rsa] = await Promise.all([
  createKey('ES256', '1'),
  createKey('ES256', '2'),
  createKey('RS256'),
])
const withHeader = async (header) =>
  (await sign()).replace(/^[^.]*/, Buffer.from(JSON.stringify(header)).toString('base64url'))
/** After a hundred valid tokens under a secret, the next ones take the quick path. */
async function openQuickPath(app, token, env) {
  const init = bearer(await token)
  for (let count = 0; count < 100; count++) expect(await statusOf(app, init, env)).toBe(200)
}
afterEach(() => vi.useRealTimers())

test('puts the claims in state', async () => {
  const response = await hmacApp().request('/', bearer(await sign({ aud: ['x', 'notes'], n: 1 })))
  expect((await response.json()).claims).toMatchObject({ sub: 'ada', n: 1 })
})

test.each([
  ['an algorithm that is not listed', () => sign({}, SECRET, { alg: 'HS512' })],
  ['no signature', () => new UnsecuredJWT({ iss: NAMES.issuer, aud: 'notes', exp: 9e9 }).encode()],
  ['another secret', () => sign({}, `${SECRET}!`)],
  ['another audience', () => sign({ aud: 'other' })],
  ['no audience', () => sign({ aud: undefined })],
  ['another issuer', () => sign({ iss: 'https://evil.test' })],
  ['no expiry', () => sign({ exp: undefined })],
  ['a past expiry', () => sign({ exp: now() - 1 })],
  ['a future start', () => sign({ nbf: now() + 600 })],
  ['a subject that is no string', () => sign({ sub: { $ne: null } })],
  ['an unknown critical header', () => withHeader({ alg: 'HS256', crit: ['x'], x: 1 })],
  ['a header that is no object', () => withHeader(null)],
  ['an algorithm that is no string', () => withHeader({ alg: ['HS256'] })],
  ['no JWT in it', () => 'a.b.c'],
  ['letters outside ASCII', async () => (await sign()).replace('.', '.é')],
  ['such a letter in its signature', async () => `${await sign()}é`],
  ['a fourth part', async () => `${await sign()}.`],
  ['two parts', async () => (await sign()).replace(/\.[^.]*$/, '')],
  ['an empty signature', async () => (await sign()).replace(/[^.]*$/, '')],
  ['a short signature', async () => (await sign()).slice(0, -4)],
  [
    "another token's claims",
    async () => (await sign({ sub: 'eve' })).replace(/[^.]*$/, (await sign()).split('.')[2]),
  ],
])('a token with %s gets a 401, and is not logged', async (_, makeToken) => {
  const app = hmacApp()
  for (const round of ['in full', 'with the quick path']) {
    const { status, headers } = await app.request('/', bearer(await makeToken()))
    expect([status, app.errors], round).toEqual([401, []])
    expect(headers.get('www-authenticate')).toBe('Bearer realm="Restricted", error="invalid_token"')
    await openQuickPath(app, sign())
  }
})

describe('on the quick path', () => {
  const [OLD, NEW] = ['old', 'new'].map((word) => `${word} ${SECRET} ${SECRET}`)

  test.each(['HS256', 'HS384', 'HS512'])('a token under %s needs no Web Crypto', async (alg) => {
    const app = hmacApp({ algorithms: ['HS256', 'HS384', 'HS512'], secret: [NEW, OLD] })
    await openQuickPath(app, sign({}, NEW, { alg }))
    const verify = vi.spyOn(crypto.subtle, 'verify')
    onTestFinished(() => verify.mockRestore())
    const response = await app.request('/', bearer(await sign({ sub: 'zoë' }, OLD, { alg })))
    expect([(await response.json()).claims.sub, verify.mock.calls]).toEqual(['zoë', []])
  })

  test("one tenant's token does not pass for another", async () => {
    const app = hmacApp({ secret: ({ env }) => env.SECRET })
    await openQuickPath(app, sign({}, OLD), { SECRET: OLD })
    const init = bearer(await sign({}, OLD))
    expect(await statusOf(app, init, { SECRET: NEW })).toBe(401)
    expect(await statusOf(app, init, { SECRET: OLD })).toBe(200)
  })

  test('the same token still expires', async () => {
    const [app, token] = [hmacApp(), await sign()]
    await openQuickPath(app, token)
    vi.setSystemTime(Date.now() + 3_601_000)
    expect((await (await app.request('/', bearer(token))).json()).detail).toBe(
      'The token has expired.',
    )
  })
})

test('says that a token has expired', async () => {
  const response = await hmacApp().request('/', bearer(await sign({ exp: 1 })))
  expect((await response.json()).detail).toBe('The token has expired.')
})

test.each([
  [{ clockToleranceSeconds: 300 }, { exp: now() - 5 }, 200],
  [{ maxAgeSeconds: 600 }, { iat: now() }, 200],
  [{ maxAgeSeconds: 600 }, { iat: now() - 601 }, 401],
  [{ requiredClaims: [] }, { exp: undefined }, 200],
  [{ requiredClaims: ['exp', 'jti'] }, {}, 401],
  [{ issuer: false, audience: false }, { iss: 'x', aud: undefined }, 200],
  [{ issuer: false }, { iss: 1 }, 401],
  [{ audience: false }, { aud: ['a', 1] }, 401],
  [{}, { jti: 1 }, 401],
  [{ issuer: ['x', NAMES.issuer] }, {}, 200],
  [{ secret: [`new ${SECRET}`, new TextEncoder().encode(SECRET)] }, {}, 200],
  [{ secret: () => undefined }, {}, 500],
  [{ audience: () => undefined }, {}, 500],
])('options %#', async (options, claims, status) => {
  expect(await statusFor(hmacApp(options), sign(claims))).toBe(status)
})

test('a schema checks and shapes the claims', async () => {
  const app = hmacApp({ claims: z.object({ scope: z.string().transform((s) => s.split(' ')) }) })
  const response = await app.request('/', bearer(await sign({ scope: 'a b' })))
  expect(await response.json()).toEqual({ claims: { scope: ['a', 'b'] } })
  expect(await statusFor(app, sign())).toBe(401)
})

test('a schema that gives its issues beside a value refuses', async () => {
  const app = hmacApp({ claims: v.object({ sub: v.literal('admin') }) })
  expect(await statusFor(app, sign())).toBe(401)
})

test.each(['pem', 'jwk', 'publicKey'])('verifies with a public key as %s', async (form) => {
  const app = appWith(jwt({ ...NAMES, algorithms: ['RS256'], publicKey: rsa[form] }))
  expect(await statusFor(app, rsa.sign())).toBe(200)
  expect(await statusFor(app, first.sign())).toBe(401)
  // The public key, passed off as an HMAC secret.
  expect(await statusFor(app, sign({}, rsa.pem))).toBe(401)
})

test("a key that does not fit the algorithm is the server's mistake", async () => {
  const app = appWith(jwt({ ...NAMES, algorithms: ['ES256'], publicKey: rsa.jwk }))
  expect([await statusFor(app, first.sign()), app.errors.length]).toEqual([500, 1])
})

describe('jwksUrl', () => {
  async function start(keys) {
    vi.useFakeTimers({ toFake: ['Date'] })
    const issuer = await startIssuer(keys)
    onTestFinished(issuer.stop)
    return { issuer, app: appWith(jwt({ ...NAMES, algorithms: ['ES256'], jwksUrl: issuer.url })) }
  }
  const wait = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000)

  test('fetches again for an unknown key, but only every 30 seconds', async () => {
    const { issuer, app } = await start([first])
    expect(await statusFor(app, first.sign())).toBe(200)
    issuer.keys = [first, second]
    expect([await statusFor(app, second.sign()), issuer.requests]).toEqual([401, 1])
    wait(31)
    expect([await statusFor(app, second.sign()), issuer.requests]).toEqual([200, 2])
  })

  test('a withdrawn key stops working within 10 minutes', async () => {
    const { issuer, app } = await start([first])
    await statusFor(app, first.sign())
    issuer.keys = [second]
    wait(599)
    expect(await statusFor(app, first.sign())).toBe(200)
    wait(2)
    expect(await statusFor(app, first.sign())).toBe(401)
  })

  test('tries each key for a token that names none', async () => {
    const { app } = await start([first, second])
    expect(await statusFor(app, second.sign({}, { kid: undefined }))).toBe(200)
    expect(await statusFor(app, (await createKey('ES256')).sign())).toBe(401)
  })

  test("ignores the key that a token's own header offers", async () => {
    const { app } = await start([first])
    expect(await statusFor(app, second.sign({}, { kid: '1', jwk: second.jwk }))).toBe(401)
  })

  const tooMany = (retryAfter) => (response) =>
    response.writeHead(429, retryAfter && { 'retry-after': retryAfter }).end()
  const statusesOf = async (app, token, count) => [
    ...new Set(await Promise.all(Array.from({ length: count }, () => statusFor(app, token)))),
  ]

  test.each([
    ['fails', (response) => response.writeHead(500).end()],
    ['redirects', (response) => response.writeHead(302, { location: '/jwks' }).end()],
    ['sends no key set', (response) => response.end('{}')],
    ['sends a page', (response) => response.end('<p>')],
    ['drops the connection', (response) => response.destroy()],
    ['hangs', () => {}],
  ])('an issuer that %s gives a 503, is logged once, and is left for 5 s', async (_, failure) => {
    const { issuer, app } = await start([first])
    const { answer } = issuer
    issuer.answer = failure
    expect(await statusFor(app, first.sign())).toBe(503)
    issuer.answer = answer
    const { status, headers } = await app.request('/', bearer(await first.sign()))
    expect([status, headers.get('retry-after')]).toEqual([503, '5'])
    expect([issuer.requests, app.errors.length]).toEqual([1, 1])
    wait(5)
    expect(await statusFor(app, first.sign())).toBe(200)
    wait(5)
    expect([await statusFor(app, second.sign()), issuer.requests]).toEqual([401, 2])
  })

  test('the pause starts when a slow fetch ends, and the log has no query', async () => {
    const { issuer } = await start([first])
    const app = appWith(jwt({ ...NAMES, algorithms: ['ES256'], jwksUrl: `${issuer.url}?key=1` }))
    issuer.answer = (response) => {
      wait(5)
      response.destroy()
    }
    await statusFor(app, first.sign())
    expect([await statusFor(app, first.sign()), issuer.requests]).toEqual([503, 1])
    expect(app.errors[0].message).toBe(`jwt: the keys at ${issuer.url} cannot be fetched.`)
  })

  test('tokens that come together share one fetch', async () => {
    const { issuer, app } = await start([first])
    expect([await statusesOf(app, first.sign(), 20), issuer.requests]).toEqual([[200], 1])
  })

  test('unknown keys cause one fetch and one log line while the issuer fails', async () => {
    const { issuer, app } = await start([first])
    await statusFor(app, first.sign())
    issuer.answer = tooMany()
    wait(31)
    expect(await statusesOf(app, second.sign(), 10)).toEqual([503])
    wait(29)
    for (let i = 0; i < 10; i++) expect(await statusFor(app, second.sign())).toBe(503)
    expect([issuer.requests, app.errors.length]).toEqual([2, 1])
    expect(app.errors[0].cause.message).toBe('The issuer answered 429.')
    expect(await statusFor(app, first.sign())).toBe(200)
  })

  test('known keys serve on for 24 hours while the issuer fails', async () => {
    const { issuer, app } = await start([first])
    await statusFor(app, first.sign())
    issuer.answer = tooMany()
    wait(601)
    expect([await statusesOf(app, first.sign(), 5), issuer.requests]).toEqual([[200], 2])
    wait(86_400 - 602)
    expect(await statusFor(app, first.sign())).toBe(200)
    wait(1)
    expect(await statusFor(app, first.sign())).toBe(503)
  })

  test('known keys do not wait for an issuer that has failed', async () => {
    const { issuer, app } = await start([first])
    await statusFor(app, first.sign())
    issuer.answer = tooMany()
    wait(601)
    await statusFor(app, first.sign())
    const asked = new Promise((resolve) => (issuer.answer = resolve))
    wait(31)
    expect([await statusFor(app, first.sign()), app.errors.length]).toEqual([200, 1])
    ;(await asked).end(JSON.stringify({ keys: [second.jwk] }))
    expect(await statusFor(app, second.sign())).toBe(200)
    expect(await statusFor(app, first.sign())).toBe(401)
  })

  test.each([
    ['seconds', () => '120', 120],
    ['a date', () => new Date(Date.now() + 121_000).toUTCString(), 120],
    ['a year', () => '31536000', 300],
    ['nonsense', () => 'soon', 5],
  ])('Retry-After with %s sets the pause', async (_, retryAfter, seconds) => {
    const { issuer, app } = await start([first])
    issuer.answer = tooMany(retryAfter())
    const requestsAfter = async (pause) => {
      wait(pause)
      await statusFor(app, first.sign())
      return issuer.requests
    }
    expect([await requestsAfter(0), await requestsAfter(seconds - 1)]).toEqual([1, 1])
    expect(await requestsAfter(2)).toBe(2)
  })

  test('a damaged key is logged once for each fetch, and the others serve', async () => {
    const { app } = await start([{ jwk: { ...first.jwk, x: 'AA' } }, second])
    expect([await statusesOf(app, first.sign(), 3), app.errors.length]).toEqual([[503], 1])
    expect(await statusFor(app, second.sign())).toBe(200)
    wait(601)
    expect([await statusFor(app, first.sign()), app.errors.length]).toEqual([503, 2])
  })
})

test('a secret from env is imported once, and again when it changes', async () => {
  const secrets = [SECRET]
  const app = hmacApp({ secret: () => secrets })
  const token = await sign()
  const importKey = vi.spyOn(crypto.subtle, 'importKey')
  onTestFinished(() => importKey.mockRestore())
  expect([await statusFor(app, token), await statusFor(app, token)]).toEqual([200, 200])
  expect(importKey).toHaveBeenCalledTimes(1)
  secrets[0] = `new ${SECRET}`
  expect(await statusFor(app, token)).toBe(401)
  secrets.push(SECRET)
  expect(await statusFor(app, token)).toBe(200)
  secrets.pop()
  expect(await statusFor(app, token)).toBe(401)
})

test('a secret serves each algorithm on the list', async () => {
  const secret = SECRET.repeat(2)
  const app = hmacApp({ secret, algorithms: ['HS256', 'HS512'] })
  const statusUnder = (alg) => statusFor(app, sign({}, secret, { alg }))
  expect(await Promise.all(['HS256', 'HS384', 'HS512'].map(statusUnder))).toEqual([200, 401, 200])
})
