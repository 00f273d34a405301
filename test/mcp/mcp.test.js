import { type } from 'arktype'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createRouter, json, noContent, redirect, text } from 'waypost'
import { mcp } from 'waypost/mcp'
import { rateLimit } from 'waypost/middleware'
import { createOpenApi } from 'waypost/openapi'
import { z } from 'zod'
import { bundle } from '../support/bundle.js'
import { connect, errorOf } from './client.js'

const handler = () => ''
const tool = (name, options) => ({ name, tool: true, ...options })

function open(app, options, clientOptions) {
  app.mount('/mcp', mcp(app, options))
  return connect('http://localhost/mcp', { fetch: app.request, ...clientOptions })
}

/** Calls a tool whose handler is `answer`. */
async function resultFor(answer, options, routeOptions) {
  const { call } = await open(createRouter().get('/a', tool('a', routeOptions), answer), options)
  return call('a')
}

describe('the list', () => {
  test('is empty by default, and the endpoint is not in OpenAPI', async () => {
    const app = createRouter()
      .get('/a', { name: 'a' }, handler)
      .get('/b', { name: 'b', tool: false }, handler)
    const { tools, call } = await open(app)
    expect(tools).toEqual([])
    await expect(call('a')).rejects.toThrow('no tool "a"')
    expect(Object.keys(createOpenApi(app, { onSkip: expect.unreachable }).paths)).toEqual([
      '/a',
      '/b',
    ])
  })

  test("has the route's name, words and schemas", async () => {
    const Pet = z.object({ name: z.string() }).meta({ id: 'shop/Pet' })
    const options = tool('putPet', {
      summary: 'Save a pet',
      description: 'Replaces it.',
      query: type({ 'dry?': 'string' }),
      headers: z.object({ 'x-key': z.string() }),
      body: z.array(Pet),
      responses: { 200: Pet, 404: 'None' },
    })
    const app = createRouter().put('/pets/:id(\\d+)/:part?', options, handler)
    const { tools, client } = await open(app, {
      name: 'Pets',
      version: '2',
      instructions: 'Be kind.',
    })
    expect([client.getServerVersion(), client.getInstructions()]).toEqual([
      { name: 'Pets', version: '2' },
      'Be kind.',
    ])
    const string = { type: 'string' }
    const pet = { type: 'object', properties: { name: string }, required: ['name'] }
    expect(tools).toEqual([
      {
        name: 'putPet',
        title: 'Save a pet',
        description: 'Save a pet\n\nReplaces it.',
        annotations: { idempotentHint: true },
        inputSchema: {
          type: 'object',
          properties: {
            params: {
              type: 'object',
              properties: { id: { ...string, pattern: '^(?:\\d+)$' }, part: string },
              required: ['id'],
            },
            query: { type: 'object', properties: { dry: string }, required: [] },
            body: { type: 'array', items: { $ref: '#/$defs/shop_Pet' } },
          },
          required: ['params', 'body'],
          additionalProperties: false,
          $defs: { shop_Pet: pet },
        },
        outputSchema: pet,
      },
    ])
  })

  test('prefers what `tool` states, and has a route for two methods once', async () => {
    const own = {
      name: 'find',
      title: 'Find',
      description: 'Finds.',
      annotations: { readOnlyHint: true },
    }
    const app = createRouter().on(
      ['POST', 'PUT'],
      '/a',
      { name: 'a', summary: 'A', tool: own },
      handler,
    )
    expect((await open(app)).tools).toMatchObject([own])
  })
})

describe('arguments', () => {
  const echo = (request, { params, valid }) => ({
    params,
    valid,
    headers: Object.fromEntries(request.headers),
  })
  const shop = () =>
    createRouter({ base: '/api' })
      .get(
        '/users/:id/:tab?',
        tool('user', { query: z.object({ tag: z.array(z.string()).optional() }) }),
        echo,
      )
      .get('/users/export', handler)
      .get('/n/:n(\\d+)', tool('n'), echo)
      .get('/files/:path+', tool('file'), echo)
      .post('/notes', tool('note', { body: z.string().optional() }), echo)
      .post('/posts', tool('post', { body: z.string() }), echo)
      .put(
        '/doc',
        tool('doc', {
          headers: z.object({
            'If-Match': z.string(),
            'x-team': z.string().optional(),
            'x-user': z.string().optional(),
          }),
        }),
        echo,
      )
  function openShop(headers) {
    const app = shop()
    app.mount('/mcp', mcp(app, { headerArguments: ['if-match', 'X-Team'] }))
    return connect('http://localhost/api/mcp', { fetch: app.request, headers })
  }

  test.each([
    ['user', { params: { id: 'a/b?c#d %2F\\$&é{}' } }, { params: { id: 'a/b?c#d %2F\\$&é{}' } }],
    ['user', { params: { id: 7, tab: 'pets' } }, { params: { id: '7', tab: 'pets' } }],
    [
      'user',
      { params: { id: 7, tab: null }, query: { tag: ['a&b'] } },
      { valid: { query: { tag: ['a&b'] } } },
    ],
    ['file', { params: { path: 'a/b.txt' } }, { params: { path: 'a/b.txt' } }],
    ['note', { body: 'é' }, { valid: { body: 'é' } }],
    ['note', {}, { valid: {} }],
    ['doc', { headers: { 'If-Match': '"1"' } }, { valid: { headers: { 'If-Match': '"1"' } } }],
  ])('arrive whole: %s %j', async (name, args, expected) => {
    expect((await (await openShop()).call(name, args)).structuredContent).toMatchObject(expected)
  })

  test.each([
    ['user', {}, 'params.id is missing'],
    ['user', { id: 7 }, 'id is no argument. This tool takes: params, query.'],
    ['user', { params: 7 }, 'params must be an object'],
    ['user', { params: { name: 7 } }, 'params.name is no argument'],
    ['user', { params: { id: {} } }, 'params.id must be a string'],
    ['user', { params: { id: '\ud83d' } }, 'not valid Unicode'],
    ['user', { params: { id: 'export' } }, 'do not fit'],
    ['user', { params: { id: '..', tab: 'n' } }, 'do not fit'],
    ['user', { params: { id: '.', tab: 'pets' } }, 'do not fit'],
    ['user', { params: { id: '' } }, 'do not fit'],
    ['user', { params: { id: 7 }, query: { tag: [{}] } }, 'query.tag must be a string'],
    ['n', { params: { n: 'x' } }, 'do not fit'],
    ['post', {}, 'body is missing'],
    ['doc', { headers: { 'x-user': 'root' } }, 'headers.x-user is no argument'],
    ['doc', { headers: { 'if-match': 'a\r\nb: c' } }, 'one line'],
  ])('are refused with a reason: %s %j', async (name, args, message) => {
    expect(errorOf(await (await openShop()).call(name, args))).toContain(message)
  })

  test("the caller's headers go along and win, without those of the protocol", async () => {
    const { call } = await openShop({ cookie: 'a=1', 'x-team': 'mine' })
    const { structuredContent } = await call('doc', {
      headers: { 'if-match': '*', 'x-team': 'other' },
    })
    expect(structuredContent.headers).toEqual({
      accept: 'application/json, */*;q=0.5',
      cookie: 'a=1',
      'if-match': '*',
      'x-team': 'mine',
    })
  })
})

describe('what a call cannot send', () => {
  async function openWith(routeOptions, options, clientOptions) {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    const app = createRouter().put('/a', tool('a', routeOptions), (_, { valid }) => valid)
    const { tools, call } = await open(app, options, clientOptions)
    return { input: tools[0].inputSchema.properties, call, warnings: () => warn.mock.calls.flat() }
  }

  test('is not offered: null and objects in a query', async () => {
    const query = z.object({ b: z.string().nullable(), f: z.object({ a: z.string() }).optional() })
    const { input, call, warnings } = await openWith({ query })
    expect(input.query.properties).toEqual({ b: { type: 'string' } })
    expect(errorOf(await call('a', { query: { b: 'x' } }))).toBe('no error')
    expect(warnings()).toEqual([expect.stringContaining('mcp: PUT /a: query.f arrives as text')])
  })

  test('an object that the schema parses is offered as the text that works', async () => {
    const f = z.preprocess((text) => JSON.parse(text), z.object({ a: z.number() }))
    const { input, call, warnings } = await openWith({ query: z.object({ f }) })
    expect(input.query.properties.f).toMatchObject({
      type: 'string',
      contentMediaType: 'application/json',
    })
    const result = await call('a', { query: { f: '{"a":1}' } })
    expect([result.structuredContent, warnings()]).toEqual([{ query: { f: { a: 1 } } }, []])
  })

  test('a required header that is never passed on gets one warning', async () => {
    const headers = z.object({ 'If-Match': z.string() })
    const { call, warnings } = await openWith({ headers }, {}, { headers: { 'if-match': '*' } })
    expect(errorOf(await call('a'))).toContain('HTTP 422')
    expect(warnings()).toEqual([expect.stringContaining('Add "If-Match" to headerArguments')])
  })

  test('a header that can arrive, or need not, gets none', async () => {
    const names = ['If-Match', 'x-key', 'Accept', 'content-type']
    const headers = z
      .object(Object.fromEntries(names.map((name) => [name, z.string()])))
      .extend({ range: z.string().optional() })
    const { call, warnings } = await openWith(
      { headers, body: z.string() },
      { headerArguments: ['if-match'] },
      { headers: { 'x-key': 'k' } },
    )
    const result = await call('a', { headers: { 'If-Match': '*' }, body: 'b' })
    expect([errorOf(result), warnings()]).toEqual(['no error', []])
  })
})

describe('results', () => {
  const bytes = (type) => () =>
    new Response(new Uint8Array([255, 0]), { headers: { 'content-type': type } })
  test.each([
    [() => text('é', { charset: 'iso-8859-1' }), { type: 'text', text: 'é' }],
    [() => noContent(), { type: 'text', text: 'HTTP 204' }],
    [() => redirect('/b', 303), { type: 'text', text: 'HTTP 303\nlocation: /b' }],
    [bytes('image/png'), { type: 'image', mimeType: 'image/png', data: '/wA=' }],
    [
      bytes('application/pdf'),
      {
        type: 'resource',
        resource: { uri: 'http://localhost/a', mimeType: 'application/pdf', blob: '/wA=' },
      },
    ],
  ])('hold what the route sent (%#)', async (answer, content) => {
    expect(await resultFor(answer)).toEqual({ content: [content] })
  })

  test.each([
    ['legacy', { result: [{ id: 1, more: true }] }],
    ['auto', [{ id: 1, more: true }]],
  ])('fit an output schema that is no object (%s)', async (mode, expected) => {
    const responses = { 200: z.array(z.object({ id: z.number() }).meta({ id: 'Row' })) }
    const app = createRouter().get('/a', tool('a', { responses }), () => [{ id: 1, more: true }])
    expect((await (await open(app, {}, { mode })).call('a')).structuredContent).toEqual(expected)
  })

  test('are an error where declared JSON did not come', async () => {
    const result = await resultFor(
      () => redirect('/login'),
      {},
      { responses: { 200: z.object({}) } },
    )
    expect(errorOf(result)).toContain('location: /login')
  })

  test('have a limit, and an endless body is let go', async () => {
    expect(errorOf(await resultFor(() => json('123'), { maxResponseBytes: 5 }))).toBe('no error')
    for (const [type, message] of [
      ['text/plain', 'longer than 5 bytes'],
      ['text/event-stream', 'stream of events'],
    ]) {
      const cancel = vi.fn()
      const body = new ReadableStream({ pull: (to) => to.enqueue(new Uint8Array(2)), cancel })
      const answer = () => new Response(body, { headers: { 'content-type': type } })
      expect(errorOf(await resultFor(answer, { maxResponseBytes: 5 }))).toContain(message)
      expect(cancel).toHaveBeenCalled()
    }
  })

  test.each([
    () => Promise.reject(new Error('secret')),
    () => new Response(new ReadableStream({ pull: (to) => to.error(new Error('secret')) })),
  ])('keep an unexpected error private, and log it (%#)', async (answer) => {
    const logError = vi.fn()
    const result = await (await open(createRouter({ logError }).get('/a', tool('a'), answer))).call(
      'a',
    )
    expect(result.isError).toBe(true)
    expect(JSON.stringify(result)).not.toContain('secret')
    expect(logError.mock.calls.map(([error]) => error.message)).toEqual(['secret'])
  })

  test('tell when to try again', async () => {
    const limit = rateLimit({ limit: 1, windowSeconds: 3600, key: () => 'all' })
    const { call } = await open(createRouter().get('/a', tool('a'), limit, handler))
    expect(errorOf(await call('a'))).toBe('no error')
    expect(errorOf(await call('a'))).toMatch(/HTTP 429\nretry-after: \d+/)
  })
})

describe('the endpoint', () => {
  const PING = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' })
  const app = createRouter()
  app.mount('/mcp', mcp(app, { trustedOrigins: ['https://chat.test'] }))
  const post = (body, headers) =>
    app.request('/mcp', {
      method: 'POST',
      body,
      headers: {
        'content-type': 'application/json',
        accept: 'application/json, text/event-stream',
        ...headers,
      },
    })

  test.each([
    ['http://localhost', 200],
    ['https://chat.test', 200],
    ['https://other.test', 403],
    ['null', 403],
  ])('answers a page of %s with %i', async (origin, status) => {
    expect((await post(PING, { origin })).status).toBe(status)
  })

  test.each(['{', '{}', 'null', '[]', ''])('answers the body "%s" with 400', async (body) => {
    expect((await post(body)).status).toBe(400)
  })

  test('takes only POST', async () => {
    expect((await app.request('/mcp')).status).toBe(405)
  })

  test('says what to install where the SDK is missing', async () => {
    const source = `import { createRouter } from 'waypost'
      import { mcp } from 'waypost/mcp'
      export const logged = []
      export const app = createRouter({ logError: (error) => logged.push(error.message) })
      app.mount('/mcp', mcp(app))`
    const alias = { '@modelcontextprotocol/server': 'not-installed' }
    const code = await bundle(source, { alias, external: ['not-installed'] })
    const without = await import(
      `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`
    )
    const init = { method: 'POST', body: PING, headers: { 'content-type': 'application/json' } }
    expect((await without.app.request('/mcp', init)).status).toBe(500)
    expect(without.logged).toEqual([
      expect.stringContaining('npm install @modelcontextprotocol/server'),
    ])
  })
})

test.each([
  [(app) => app.get('/a', { tool: true }, handler), {}, 'mcp: GET /a: a tool needs a name'],
  [(app) => app.get('/a', tool('a b'), handler), {}, 'a tool needs a name'],
  [(app) => app.all('/a', tool('a'), handler), {}, 'one method'],
  [(app) => app.get('/a', tool('a', { body: z.string() }), handler), {}, 'GET has no body'],
  [(app) => app.on('HEAD', '/a', tool('a', { body: z.string() }), handler), {}, 'HEAD has no body'],
  [(app) => app.get('/a/*', tool('a'), handler), {}, 'Name the rest of the path'],
  [(app) => app.get('/a', { tool: { nam: 'a' } }, handler), {}, '"nam" is no option'],
  [
    (app) => app.get('/a', tool('a'), handler).get('/b', { tool: { name: 'a' } }, handler),
    {},
    'already GET /a',
  ],
  [(app) => app, { headerArguments: ['Authorization'] }, 'no header that a model may set'],
  [(app) => app, { trustedOrigins: ['*'] }, 'trustedOrigins is a list'],
  [(app) => app, { maxResponseBytes: 0 }, 'maxResponseBytes'],
  [(app) => app, { info: {} }, '"info" is no option'],
])('a mistake is named at set-up (%#)', (addRoutes, options, message) => {
  const app = addRoutes(createRouter())
  expect(() => mcp(app, options)).toThrow(message)
})

describe('an app inside another router', () => {
  const deny = () => new Response(null, { status: 403 })
  const createApi = () =>
    createRouter()
      .get('/open', tool('open'), () => 'yes')
      .get('/admin', tool('admin'), handler)

  test.each(['/', '/api'])("mounted at %s is called past that router's guards", async (prefix) => {
    const api = createApi()
    api.mount('/mcp', mcp(api))
    const base = prefix.replace(/\/$/, '')
    const root = createRouter()
      .use(`${base}/admin`, deny)
      .get('/own', tool('own'), handler)
      .mount(prefix, api)
    const { tools, call } = await connect(`http://localhost${base}/mcp`, { fetch: root.request })
    expect(tools.map(({ name }) => name)).toEqual(['open', 'admin'])
    expect([errorOf(await call('open')), errorOf(await call('admin'))]).toEqual([
      'no error',
      'HTTP 403',
    ])
  })

  test('may be reachable by its tools alone', async () => {
    const root = createRouter().mount('/mcp', mcp(createApi()))
    const { call } = await connect('http://localhost/mcp', { fetch: root.request })
    expect((await call('open')).content[0].text).toBe('yes')
  })
})
