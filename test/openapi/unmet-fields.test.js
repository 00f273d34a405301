import { type } from 'arktype'
import { afterEach, expect, test, vi } from 'vitest'
import { createRouter } from 'waypost'
import { createOpenApi } from 'waypost/openapi'
import { z } from 'zod'

afterEach(() => vi.restoreAllMocks())

function warningsFor(options) {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  createOpenApi(createRouter().post('/orgs/:org/:page?', options, () => 'ok'))
  return warn.mock.calls.flat()
}

const Tree = z.object({
  at: z.date(),
  get children() {
    return z.array(Tree)
  },
})

test.each([
  [{ query: z.object({ limit: z.int().min(10).default(20), q: z.string() }) }, 'query.limit'],
  [{ query: z.object({ ids: z.array(z.number()) }) }, 'query.ids.0'],
  [{ query: z.object({ draft: z.boolean().optional() }) }, 'query.draft'],
  [{ query: type({ limit: 'number' }) }, 'query.limit'],
  [{ query: z.object({ limit: z.number().nullable() }) }, 'query.limit'],
  [{ query: z.object({ f: z.object({ a: z.number() }) }) }, 'query.f'],
  [{ query: z.object({ f: z.object({ a: z.string() }).nullish() }) }, 'query.f'],
  [{ query: z.object({ f: z.record(z.string(), z.string()) }) }, 'query.f'],
  [{ query: z.object({ f: z.array(Tree) }) }, 'query.f'],
  [{ query: z.object({ f: z.array(z.array(z.string())) }) }, 'query.f'],
  [{ query: type({ f: { a: 'string' } }) }, 'query.f'],
  [{ body: z.object({ photo: z.file(), size: z.object({ w: z.number() }) }) }, 'body.size'],
  [{ params: z.object({ org: z.number() }) }, 'params.org'],
  [{ headers: z.object({ 'X-Count': z.number() }) }, 'headers.X-Count'],
  [{ body: z.object({ post: z.object({ at: z.date() }) }) }, 'body.post.at'],
  [{ body: z.object({ tree: Tree }) }, 'body.tree.at'],
  [{ body: z.object({ photo: z.file(), width: z.number() }) }, 'body.width'],
])('warns of a field that refuses the text which a request has (%#)', (options, name) => {
  expect(warningsFor(options)).toEqual([
    expect.stringContaining(`POST /orgs/:org/:page?: ${name} arrives as text`),
  ])
})

test('warns of a required param that the pattern lacks', () => {
  expect(warningsFor({ params: z.object({ id: z.string(), page: z.string() }) })).toEqual([
    expect.stringContaining('params.id is required, but the pattern has no ":id".'),
  ])
})

test.each([
  { query: z.object({ limit: z.coerce.number().gt(5), on: z.stringbool(), at: z.coerce.date() }) },
  { query: z.object({ limit: z.preprocess(Number, z.number()), at: z.iso.datetime() }) },
  { query: z.object({ limit: z.coerce.number().refine(async () => true) }) },
  { query: z.object({ on: z.preprocess((text) => text === 'true', z.boolean()), q: z.string() }) },
  { query: z.object({ f: z.union([z.string(), z.number(), Tree]), any: z.json() }) },
  { body: z.object({ nested: z.object({ on: z.coerce.boolean() }) }) },
  { query: type({ limit: 'string.numeric.parse' }) },
  { params: z.object({ org: z.coerce.number(), other: z.string().optional() }) },
  { body: z.object({ count: z.number(), draft: z.boolean() }) },
])('says nothing of a schema that a request can meet (%#)', (options) => {
  expect(warningsFor(options)).toEqual([])
})

const on = z.coerce.boolean()

test.each([
  [{ query: z.object({ on, q: z.string() }) }, 'query.on'],
  [{ query: z.object({ on: on.nullish(), q: z.string() }).transform(Object.values) }, 'query.on'],
  [{ query: z.object({ on: z.array(on) }) }, 'query.on.0'],
  [{ body: z.object({ on: on.default(false), photo: z.file() }) }, 'body.on'],
  [{ body: z.object({ on, q: z.string() }).optional() }, 'body.on'],
])('warns of a boolean that reads "false" as true (%#)', (options, name) => {
  expect(warningsFor(options)).toEqual([
    expect.stringMatching(`${name} reads the text "false" as true.*z.stringbool`),
  ])
})

test.each([
  [z.string().nullable().describe('Words'), { type: 'string', description: 'Words' }],
  [z.string().nullable().default(null), { type: 'string' }],
  [z.array(z.string().nullable()), { type: 'array', items: { type: 'string' } }],
  [z.literal(['a', 'b', null]), { enum: ['a', 'b'] }],
  [z.string().meta({ id: 'Word' }).nullable(), { $ref: '#/components/schemas/Word' }],
  [z.string().nullable().meta({ id: 'Maybe' }), { type: 'string' }],
  [z.object({ a: z.string() }), undefined],
])('lists as much of a parameter as text can carry (%#)', (f, expected) => {
  vi.spyOn(console, 'warn').mockImplementation(() => {})
  const app = createRouter().get('/a', { query: z.object({ f }) }, () => 'ok')
  expect(createOpenApi(app).paths['/a'].get.parameters?.[0].schema).toEqual(expected)
})

const Body = z.object({ at: z.string() })

test.each([
  [['GET'], z.object({ at: z.date() }), 1, []],
  [['HEAD'], Body, 1, []],
  [['GET'], Body.optional(), 1, []],
  [['GET', 'POST'], Body, 1, ['post']],
  [['GET', 'POST'], Body.optional(), 0, ['post']],
  ['all', Body, 1, ['post', 'put', 'patch', 'delete']],
  ['all', Body.optional(), 0, ['post', 'put', 'patch', 'delete']],
])('lists no body for GET or HEAD: %j (%#)', (methods, body, count, withBody) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  const app = createRouter()
  if (methods === 'all') app.all('/a', { body }, () => 'ok')
  else app.on(methods, '/a', { body }, () => 'ok')
  const item = createOpenApi(app).paths['/a']
  expect(Object.keys(item).filter((method) => item[method].requestBody)).toEqual(withBody)
  expect(warn.mock.calls.flat()).toEqual(
    Array(count).fill(expect.stringContaining('GET and HEAD have no body')),
  )
})
