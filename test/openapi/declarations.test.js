import { Validator } from '@seriousme/openapi-schema-validator'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { createRouter, defineMiddleware } from 'waypost'
import { bearerAuth, rateLimit } from 'waypost/middleware'
import { createOpenApi } from 'waypost/openapi'
import { z } from 'zod'

const handler = () => ''
const declaring = (declaration) => defineMiddleware(declaration, (_request, _ctx, next) => next())

/** The document, which a public validator has accepted with all its references. */
async function documentOf(router, options) {
  const skipped = []
  const onSkip = (_, reason) => skipped.push(reason)
  const document = createOpenApi(router, { onSkip, ...options })
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true })
  return { ...document, skipped }
}

async function operationOf(routeOptions, ...middleware) {
  const document = await documentOf(createRouter().post('/', routeOptions, ...middleware, handler))
  return { ...document, ...document.paths['/'].post }
}

const problem = (name) => ({
  'application/problem+json': { schema: { $ref: `#/components/schemas/${name}` } },
})
const jsonOf = (type) => ({ 'application/json': { schema: { type } } })

describe('responses', () => {
  test('may be declared for a range, and as the default', async () => {
    const { responses } = await operationOf({
      responses: { '4XX': 'Your fault', '5XX': z.number(), default: z.string() },
    })
    expect(responses).toEqual({
      '2XX': { description: 'Success' },
      '4XX': { description: 'Your fault', content: problem('Problem') },
      '5XX': {
        description: 'Server error',
        content: { ...jsonOf('number'), ...problem('Problem') },
      },
      default: {
        description: 'Any other error',
        content: { ...jsonOf('string'), ...problem('Problem') },
      },
    })
  })

  test('have no body where HTTP allows none', async () => {
    const { responses } = await operationOf({ responses: { 204: z.null() } })
    expect(responses[204]).toEqual({ description: 'Success' })
  })

  test.each([
    [{}, problem('ValidationProblem')],
    [{ responses: { 422: z.string() } }, { ...jsonOf('string'), ...problem('ValidationProblem') }],
    [{ onInvalid: handler }, undefined],
    [{ onInvalid: handler, responses: { 422: 'The form again' } }, undefined],
    [
      { onInvalid: handler, responses: { 422: z.string() } },
      { ...jsonOf('string'), ...problem('Problem') },
    ],
  ])('claim for 422 only what is known (%#)', async (options, content) => {
    const { responses } = await operationOf({ body: z.object({}), ...options })
    expect(responses[422].content).toEqual(content)
  })
})

describe('schemas', () => {
  const shape = { type: 'object', properties: { a: { type: 'string' } }, required: ['a'] }
  test.each([
    [z.object({ a: z.string() }), true],
    [z.object({ a: z.string() }).optional(), false],
    [toStandardJsonSchema(v.optional(v.object({ a: v.string() }))), false],
    [type({ a: 'string' }), true],
    [type({ a: 'string' }).or('undefined'), false],
    [z.preprocess((body) => body.data, z.object({ a: z.string() })), true],
  ])('a body is required unless the schema takes none (%#)', async (body, required) => {
    const { requestBody, skipped } = await operationOf({ body })
    expect(requestBody.required).toBe(required)
    expect(requestBody.content['application/json']).toEqual({ schema: shape })
    expect(skipped).toEqual([])
  })

  test.each([
    ['shop/User', 'shop_User'],
    ['a~b', 'a_b'],
    ['100% é', '100___'],
    ['a%20b', 'a_20b'],
    ['Problem', 'Problem2'],
  ])('the id "%s" becomes the component %s', async (id, name) => {
    const { requestBody, components } = await operationOf({
      body: z.array(z.number().meta({ id })),
    })
    const { items } = requestBody.content['application/json'].schema
    expect(items).toEqual({ $ref: `#/components/schemas/${name}` })
    expect(components.schemas[name]).toEqual({ type: 'number' })
  })

  test.each([
    ['#/$defs/a/b', { $defs: { 'a/b': { type: 'number' } } }],
    ['#/definitions/a%20b', { definitions: { 'a b': { type: 'number' } } }],
    ['#/prefixItems/0', { prefixItems: [{ type: 'number' }] }],
  ])("another converter's reference %s is followed", async ($ref, rest) => {
    const { paths, components } = await documentOf(
      createRouter().post('/', { body: v.any() }, handler),
      {
        toJsonSchema: () => ({ items: { $ref }, ...rest }),
      },
    )
    const { items } = paths['/'].post.requestBody.content['application/json'].schema
    expect(components.schemas[items.$ref.split('/').at(-1)]).toEqual({ type: 'number' })
  })

  test("arktype's File is an upload, and what it cannot describe is reported", async () => {
    const body = type({ one: 'File', many: 'File[]', map: 'Map', n: 'bigint' })
    const { requestBody, skipped } = await operationOf({ body })
    const file = { type: 'string', format: 'binary' }
    expect(requestBody.content['multipart/form-data'].schema.properties).toMatchObject({
      one: file,
      many: { items: file },
    })
    expect(skipped).toEqual([
      'A Map in its body is described as anything.',
      'A bigint in its body is described as anything.',
    ])
  })

  test('what onSkip throws comes out as it is', () => {
    const router = createRouter().post('/', { body: z.object({ n: z.bigint() }) }, handler)
    function onSkip(_, reason) {
      throw new Error(reason)
    }
    expect(() => createOpenApi(router, { onSkip })).toThrow(/^A bigint/)
  })
})

describe('what middleware declares', () => {
  const BEARER = { type: 'http', scheme: 'bearer' }
  const keyIn = (name) => ({ type: 'apiKey', in: 'header', name })
  const guard = declaring({
    security: [{ bearer: BEARER }],
    responses: { 401: 'No token' },
    headers: z.object({ 'x-tenant': z.string() }),
  })

  test('appears for exactly the routes that it covers', async () => {
    const router = createRouter()
      .get('/own', guard, handler)
      .post('/own', handler)
      .group('/group', guard, (group) => group.get('/in', handler))
      .get('/group/beside', handler)
      .mount('/inner', createRouter().use(guard).get('/in', handler))
      .get('/admin', handler)
      .get('/admin/:id(\\d+)', handler)
      .get('/administrator', handler)
      .get('/orgs/:org(\\d+)/keys', handler)
      .get('/:any', handler)
      .use('/admin', guard)
      .use('/orgs/:id', guard)
    const { paths, components } = await documentOf(router)
    const operations = Object.entries(paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => ({
        id: `${method} ${path}`,
        ...operation,
      })),
    )
    const covered = [
      'get /own',
      'get /group/in',
      'get /inner/in',
      'get /admin',
      'get /admin/{id}',
      'get /orgs/{org}/keys',
    ]
    for (const shows of [
      ({ security }) => security,
      ({ responses }) => responses[401],
      ({ parameters }) => parameters?.some(({ name }) => name === 'x-tenant'),
    ]) {
      expect(operations.filter(shows).map(({ id }) => id)).toEqual(covered)
    }
    expect(paths['/own'].get.security).toEqual([{ bearer: [] }])
    expect(paths['/own'].get.responses[401]).toEqual({
      description: 'No token',
      content: problem('Problem'),
    })
    expect(components.securitySchemes).toEqual({ bearer: BEARER })
  })

  test('goes by each path of a route with an optional part', async () => {
    const router = createRouter()
      .get('/a{/private}?', handler)
      .get('/b{/:page}?', handler)
      .use('/a/private', guard)
      .use('/b', guard)
    const { paths } = await documentOf(router)
    const guarded = Object.keys(paths).filter((path) => paths[path].get.security)
    expect(guarded.sort()).toEqual(['/a/private', '/b', '/b/{page}'])
  })

  test('holds only for the methods that it names', async () => {
    const onWrites = declaring({
      methods: ['POST', 'PUT'],
      security: [{ bearer: BEARER }],
      responses: { 403: 'No' },
    })
    const router = createRouter().use(onWrites).all('/any', handler).get('/read', handler)
    const { paths } = await documentOf(router)
    const methodsWhere = (shows) =>
      Object.keys(paths['/any']).filter((method) => shows(paths['/any'][method]))
    expect(methodsWhere(({ responses }) => responses[403])).toEqual(['post', 'put'])
    expect(methodsWhere(({ security }) => security)).toEqual(['post', 'put'])
    expect(paths['/read'].get.responses).not.toHaveProperty('403')
  })

  test('gives way to what the route states', async () => {
    const own = {
      security: [],
      responses: { 401: z.string() },
      headers: z.object({ 'X-Tenant': z.uuid() }),
    }
    const { security, responses, parameters, components } = await operationOf(own, guard)
    expect([security, responses[401].content]).toEqual([
      [],
      { ...jsonOf('string'), ...problem('Problem') },
    ])
    expect(parameters).toMatchObject([{ name: 'X-Tenant', schema: { format: 'uuid' } }])
    expect(components.securitySchemes).toBeUndefined()
  })

  test.each(['bearer', 'token'])("gives way to the user's scheme, named %s", async (name) => {
    const securitySchemes = { [name]: { ...BEARER, description: 'Mine' } }
    const router = createRouter().get('/', guard, handler)
    const { paths, components } = await documentOf(router, { securitySchemes })
    expect(paths['/'].get.security).toEqual([{ [name]: [] }])
    expect(components.securitySchemes).toEqual(securitySchemes)
  })

  test('brings a scheme that any route may name', async () => {
    const security = [{ bearer: ['admin'] }]
    const router = createRouter().get('/a', { security }, handler).get('/b', guard, handler)
    expect((await documentOf(router)).paths['/a'].get.security).toEqual(security)
  })

  test('adds up: every guard must be passed, and each may answer', async () => {
    const either = declaring({
      security: [{ key: keyIn('x-a') }, { bearer: { ...BEARER, scopes: ['write'] } }],
      responses: { 401: z.string(), 304: 'Not modified' },
    })
    const other = declaring({ security: [{ key: keyIn('x-b') }], responses: { 401: z.number() } })
    const { security, responses, components } = await operationOf({}, guard, either, other)
    expect(security).toEqual([
      { bearer: [], key: [], key2: [] },
      { bearer: ['write'], key2: [] },
    ])
    expect(components.securitySchemes).toEqual({
      bearer: BEARER,
      key: keyIn('x-a'),
      key2: keyIn('x-b'),
    })
    expect(Object.keys(responses)).toEqual(['304', '401', '2XX', 'default'])
    expect(responses[401].content).toEqual({
      ...problem('Problem'),
      'application/json': { schema: { anyOf: [{ type: 'string' }, { type: 'number' }] } },
    })
  })

  test('must name a scheme that is defined', () => {
    const router = createRouter().get('/a', declaring({ security: [{ oauth: ['read'] }] }), handler)
    expect(() => createOpenApi(router)).toThrow('GET /a: Add the security scheme "oauth"')
  })
})

test("a group's tags, security and hidden reach its routes", async () => {
  const securitySchemes = { key: { type: 'apiKey', in: 'query', name: 'key' } }
  const router = createRouter()
    .group('/a', { tags: ['a'], security: [{ key: [] }] }, (group) =>
      group.get('/1', handler).get('/2', { security: [] }, handler),
    )
    .group('/b', { hidden: true }, (group) => group.get('/1', handler))
  const { paths } = await documentOf(router, { securitySchemes })
  expect(Object.values(paths).map(({ get }) => [get.tags, get.security])).toEqual([
    [['a'], [{ key: [] }]],
    [['a'], []],
  ])
})

describe('with formatError', () => {
  const formatError = ({ title }) => ({ error: title })
  const Failure = z.object({ error: z.string() })
  const described = { required: ['error'] }

  test.each([
    [Failure, 'Error', described],
    [Failure.meta({ id: 'Failure' }), 'Failure', described],
    [undefined, 'Error', {}],
  ])(
    'every error has the type and schema that the server sends (%#)',
    async (errorSchema, name, schema) => {
      const options = { query: z.object({ a: z.string() }), responses: { 404: 'None' } }
      const router = createRouter({ formatError, errorSchema })
      router.get('/', options, declaring({ responses: { 401: 'No token' } }), handler)
      const { paths, components } = await documentOf(router)
      const sentType = (await router.request('/')).headers.get('content-type')
      for (const status of [401, 404, 422, 'default']) {
        expect(paths['/'].get.responses[status].content).toEqual({
          [sentType]: { schema: { $ref: `#/components/schemas/${name}` } },
        })
      }
      expect(Object.keys(components.schemas)).toEqual([name])
      expect(components.schemas[name]).toMatchObject(schema)
    },
  )
})

test('the built-in guards and limits describe themselves', async () => {
  const { security, responses, components } = await operationOf(
    {},
    bearerAuth({ verify: () => true }),
    rateLimit({ limit: 1, windowSeconds: 1 }),
  )
  expect(security).toEqual([{ bearerAuth: [] }])
  expect(components.securitySchemes.bearerAuth).toEqual({ type: 'http', scheme: 'bearer' })
  expect(Object.keys(responses)).toEqual(expect.arrayContaining(['401', '429']))
})
