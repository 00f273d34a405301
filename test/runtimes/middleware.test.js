import { exportPKCS8 } from 'jose'
import { afterAll, describe, expect, test } from 'vitest'
import { basic, bearer, createKey, SECRET, sign, startIssuer } from '../middleware/issuer.js'
import { connectSocket } from '../stream/socket-client.js'
import { onEachRuntime, sendRaw } from '../support/each-runtime.js'

const TOKEN = '0123456789abcdef'
const keys = await Promise.all(['RS256', 'ES256', 'EdDSA'].map((alg) => createKey(alg, alg)))
const issuer = await startIssuer(keys)
const [slowIssuer, downIssuer] = await Promise.all([startIssuer(keys), startIssuer(keys)])
slowIssuer.answer = (response) => setTimeout(issuer.answer, 200, response)
downIssuer.answer = (response) =>
  setTimeout(() => response.writeHead(429, { 'retry-after': '60' }).end(), 200)
for (const { stop } of [issuer, slowIssuer, downIssuer]) afterAll(stop)

const FRIEND = { origin: 'https://friend.test' }
const READERS = ['text', 'json', 'arrayBuffer', 'formData', 'readBytes', 'body']
const eventually = (read) => expect.poll(read, { timeout: 20_000 })

function declareTests(server) {
  const json = async (path, init) => (await server.fetch(path, init)).json()
  const status = async (path, init) => (await server.fetch(path, init)).status

  test.each([
    ['/hello', 200],
    ['/redirect', 302],
    ['/missing', 404],
    ['/bearer', 401],
    ['/throw', 500],
    ['/%zz', 400],
    [`/${'x'.repeat(9000)}`, 414],
  ])('answer %# has the headers of every middleware', async (path, expected) => {
    const { status, headers } = await server.fetch(path, { headers: FRIEND })
    expect(status).toBe(expected)
    expect(Object.fromEntries(headers)).toMatchObject({
      'access-control-allow-origin': FRIEND.origin,
      'access-control-allow-credentials': 'true',
      vary: expect.stringContaining('Origin'),
      'x-request-id': expect.stringMatching(/^[\da-f-]{36}$/),
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringMatching(/'nonce-[\w+/]{24}'/),
    })
  })

  test('a preflight needs no credentials', async () => {
    const headers = { ...FRIEND, 'access-control-request-method': 'GET' }
    expect(await status('/bearer', { method: 'OPTIONS', headers })).toBe(204)
  })

  test('csrf knows the origin that the server was reached at', async () => {
    const post = (origin) => status('/hello', { method: 'POST', headers: { origin } })
    expect([await post(server.url), await post('http://127.0.0.1:1')]).toEqual([200, 403])
  })

  test.each([undefined, 'Application/X-WWW-Form-UrlEncoded', 'TEXT/plain'])(
    'csrf refuses a cross-site POST whose Content-Type is %s',
    async (type) => {
      const headers = { 'sec-fetch-site': 'cross-site', ...(type && { 'content-type': type }) }
      expect(await status('/hello', { method: 'POST', headers })).toBe(403)
    },
  )

  test("a redirect that is kept carries no earlier visitor's cookie", async () => {
    await server.fetch('/cookie/first')
    const { headers } = await server.fetch('/cookie/second')
    expect(headers.getSetCookie()).toEqual(['id=second; Path=/; HttpOnly; Secure; SameSite=Lax'])
  })

  test('cors appends to Vary', async () => {
    const { headers } = await server.fetch('/varies', { headers: FRIEND })
    expect(headers.get('vary')).toMatch(/\bAccept, Origin\b/)
  })

  test('cors refuses "*" with credentials at set-up', async () => {
    expect(await (await server.fetch('/open-to-all')).text()).toContain('List the origins')
  })

  test('a path stays within its log line', async () => {
    await json('/lines')
    const { headers } = await server.fetch('/users/a%0D%0Ab?token=secret')
    expect(JSON.parse((await json('/lines')).at(-1))).toEqual({
      time: expect.any(String),
      method: 'GET',
      path: '/users/a%0D%0Ab',
      route: '/users/:id',
      status: 200,
      durationMs: expect.any(Number),
      requestId: headers.get('x-request-id'),
    })
  })

  test('a tag is the same everywhere, and earns a 304', async () => {
    const tag = (await server.fetch('/hello')).headers.get('etag')
    expect(tag.replace('W/', '')).toBe('"2cf24dba5fb0a30e26e83b2ac5b9e29e"')
    expect(await status('/hello', { headers: { 'if-none-match': tag } })).toBe(304)
    expect(await status('/hello', { method: 'HEAD', headers: { 'if-none-match': tag } })).toBe(304)
  })

  test.each([
    ['text', 'text/plain'],
    ['json', 'application/json'],
    ['blob', 'image/png'],
    ['form', 'application/x-www-form-urlencoded'],
  ])('a %s response keeps the type that its body implied', async (kind, type) => {
    const { headers } = await server.fetch(`/implied/${kind}`)
    expect(headers.get('content-type').split(';')[0]).toBe(type)
  })

  describe('credentials', () => {
    test('fixed secrets come from env', async () => {
      expect(await json('/basic', basic(`zoë:${SECRET}`))).toEqual({ name: 'zoë' })
      expect(await status('/basic', basic('zoë:wrong'))).toBe(401)
      expect(await json('/bearer', bearer(TOKEN))).toEqual({ token: TOKEN })
      expect(await status('/bearer', bearer(`${TOKEN}0`))).toBe(401)
      expect(await status('/unset', bearer('undefined'))).toBe(500)
    })

    test.each([['/hmac', sign], ['/pem', keys[0].sign], ...keys.map((key) => ['/jwks', key.sign])])(
      '%s verifies a JWT (%#)',
      async (path, sign) => {
        expect(await json(path, bearer(await sign()))).toEqual({ sub: 'ada' })
        expect(await status(path, bearer(await sign({ aud: 'other' })))).toBe(401)
        expect(await status(path, bearer((await sign()).slice(0, -8)))).toBe(401)
        expect(await status(path, bearer(`x${await sign()}`))).toBe(401)
      },
    )

    test('tokens under a secret are judged alike once there have been many', async () => {
      for (let user = 0; user < 110; user++) {
        const sub = `zoë ${user}`
        expect(await json('/hmac', bearer(await sign({ sub })))).toEqual({ sub })
      }
      for (const token of [sign({}, `${SECRET}!`), sign({ exp: 1 }), sign({ aud: 'other' })]) {
        expect(await status('/hmac', bearer(await token))).toBe(401)
      }
    })

    test.each([
      ['slow', slowIssuer, 200, 0],
      ['down', downIssuer, 503, 1],
    ])('a burst asks an issuer that is %s once', async (name, asked, expected, logged) => {
      asked.requests = 0
      const init = bearer(await keys[1].sign())
      const burst = Array.from({ length: 8 }, () => status(`/jwks/${name}?log=${name}-jwks`, init))
      expect([await Promise.all(burst), asked.requests]).toEqual([Array(8).fill(expected), 1])
      expect(await json(`/log?log=${name}-jwks`)).toHaveLength(logged)
    })

    test.each([
      ['HS256', '/hmac'],
      ['RS256', '/pem'],
    ])('a token signed under %s is accepted', async (algorithm, path) => {
      const token = await (await server.fetch(`/sign/${algorithm}`)).text()
      expect(await json(path, bearer(token))).toEqual({ sub: 'ada' })
    })

    test.each(['error', 'exception', 'http', 'response', 'fetched'])(
      'verify refuses with the failure "%s"',
      async (kind) => {
        expect(await status('/failure', bearer(kind))).toBe(401)
      },
    )

    test('a JWT whose algorithm is not listed is a 401', async () => {
      expect(await status('/hmac', bearer(await sign({}, SECRET, { alg: 'HS384' })))).toBe(401)
      expect(await status('/pem', bearer(await sign({}, keys[0].pem)))).toBe(401)
    })
  })

  describe('bodyLimit', () => {
    /** Posts `size` bytes that the reader can parse. In chunks, they have no Content-Length. */
    async function post(route, reader, size, isChunked) {
      const text = reader === 'json' ? `"${'x'.repeat(size - 2)}"` : `a=${'x'.repeat(size - 2)}`
      const response = await server.fetch(`/${route}/${reader}`, {
        method: 'POST',
        // A server may close the connection over a body that it has not read.
        headers: { 'content-type': 'application/x-www-form-urlencoded', connection: 'close' },
        body: isChunked ? new Blob([text]).stream() : text,
        duplex: 'half',
      })
      return response.ok ? (await response.json()).size : `${response.status}`
    }

    describe.each([false, true])('chunked: %s', (isChunked) => {
      test.each(READERS)('holds %s to the innermost limit', async (reader) => {
        const send = (route, size) => post(route, reader, size, isChunked)
        expect([await send('size', 100), await send('size', 101)]).toEqual([100, '413'])
        expect([await send('lowered', 10), await send('lowered', 11)]).toEqual([10, '413'])
        expect([await send('again', 50), await send('again', 51)]).toEqual([50, '413'])
        expect(await send('raised', 2_000_000)).toBe(2_000_000)
        expect(await send('raised', 2_000_001)).toBe('413')
      })
    })

    test("a route's maxFields joins the app's maxBytes", async () => {
      const send = (form) => status('/fields', { method: 'POST', body: new URLSearchParams(form) })
      expect(await send('a=1&b=2')).toBe(200)
      expect(await send('a=1&b=2&c=3')).toBe(413)
      expect(await send(`a=${'x'.repeat(99)}`)).toBe(413)
    })

    test('a GET with a body passes', async () => {
      const head = 'GET /hello HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: 2'
      expect((await sendRaw(server.port, `${head}\r\n\r\nab`)).status).toBe(200)
    })

    // Vercel's emulator dies on such a host before any app code runs.
    test.each(server.runtime === 'vercel' ? ['a?'] : ['a b', 'a:b:c', 'a?'])(
      '"Host: %s" is no 500',
      async (host) => {
        const head = `POST /hello HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\nContent-Length: 2`
        expect((await sendRaw(server.port, `${head}\r\n\r\nab`)).status).toBeLessThan(500)
      },
    )
  })

  describe('timeout', () => {
    test('aborts the work, releases its late body and logs once', async () => {
      expect(await status('/slow?log=slow')).toBe(503)
      await eventually(async () => (await json('/log?log=slow')).sort()).toEqual([
        503,
        'logged: timeout: GET /slow took over 0.05 s.',
        'released',
      ])
    })

    test('does not cut a body whose headers are out', async () => {
      const response = await server.fetch('/slow-body')
      expect([await response.text(), response.headers.get('etag')]).toEqual(['abc', null])
    })

    test('leaves a used body used', async () => {
      expect(await json('/used', { method: 'POST', body: 'a' })).toEqual({ bodyUsed: true })
    })

    // The other runtimes do not tell, or only with a flag.
    if (/node|bun|deno/.test(server.runtime)) {
      test('passes on that the client has left', async () => {
        const client = new AbortController()
        server.fetch('/left?log=left', { signal: client.signal }).catch(() => {})
        await eventually(() => json('/log?log=left')).toEqual(['waiting'])
        client.abort()
        await eventually(() => json('/log?log=left')).toEqual(['waiting', 'aborted'])
      })
    }
  })

  test('an event gets through while its stream is open', async () => {
    const { body } = await server.fetch('/events')
    let text = ''
    for await (const part of body.pipeThrough(new TextDecoderStream())) {
      if ((text += part).includes('first\n\n')) break
    }
    expect(text).toContain('data: first\n\n')
  })

  if (server.runtime !== 'vercel') {
    test('a WebSocket opens behind them all', async () => {
      await json('/lines')
      const { socket, next } = await connectSocket(`${server.url}/socket`, { origin: server.url })
      socket.send('ping')
      expect(await next()).toBe('ping')
      expect(JSON.parse((await json('/lines')).at(-1))).toMatchObject({
        path: '/socket',
        status: 101,
      })
    })
  }
}

onEachRuntime('test/runtimes/apps/middleware.js', declareTests, {
  env: {
    SECRET,
    TOKEN,
    PEM: keys[0].pem,
    PRIVATE_PEM: await exportPKCS8(keys[0].privateKey),
    JWKS_URL: issuer.url,
    SLOW_JWKS_URL: slowIssuer.url,
    DOWN_JWKS_URL: downIssuer.url,
  },
})
