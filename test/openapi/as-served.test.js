import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { createRouter, defineMiddleware, HttpError, json } from 'waypost'
import { createOpenApi } from 'waypost/openapi'
import { z } from 'zod'

const JSON_TYPE = 'application/json'
const URL_ENCODED = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data'
const ALL = [JSON_TYPE, URL_ENCODED, MULTIPART]

const operationOf = (app) => createOpenApi(app).paths['/'].post

function post(app, mediaType, data) {
  if (mediaType === JSON_TYPE) {
    const headers = { 'content-type': mediaType }
    return app.request('/', { method: 'POST', headers, body: JSON.stringify(data) })
  }
  const body = mediaType === MULTIPART ? new FormData() : new URLSearchParams()
  for (const [name, value] of Object.entries(data))
    for (const each of [value].flat()) body.append(name, each)
  return app.request('/', { method: 'POST', body })
}

describe('a body is listed with the types that the route takes', () => {
  const Tree = z.object({
    get children() {
      return z.array(Tree)
    },
  })
  const kind = (name) => z.object({ kind: z.literal(name) })

  test.each([
    ['text', z.object({ a: z.string(), b: z.email().optional() }), { a: 'x' }, ALL],
    ['a named object', z.object({ a: z.string() }).meta({ id: 'A' }), { a: 'x' }, ALL],
    ['a list of one', z.object({ a: z.array(z.enum(['x', 'y'])) }), { a: ['x'] }, ALL],
    ['a converted number', z.object({ a: z.coerce.number().min(5) }), { a: 7 }, ALL],
    ['converted numbers', z.object({ a: z.array(z.coerce.number()) }), { a: [1, 2] }, ALL],
    ['a record of text', z.record(z.string(), z.string()), { a: 'x' }, ALL],
    [
      'a union of objects',
      z.discriminatedUnion('kind', [kind('a'), kind('b')]),
      { kind: 'b' },
      ALL,
    ],
    ['arktype', type({ a: "'x' | 'y'", b: 'string.integer.parse' }), { a: 'x', b: '1' }, ALL],
    ['valibot', toStandardJsonSchema(v.object({ a: v.picklist(['x']) })), { a: 'x' }, ALL],
    ['a number', z.object({ a: z.number() }), { a: 1 }, [JSON_TYPE]],
    [
      'a later number',
      toStandardJsonSchema(v.object({ a: v.string(), b: v.number() })),
      { a: 'x', b: 1 },
      [JSON_TYPE],
    ],
    ['a boolean', type({ a: 'boolean' }), { a: true }, [JSON_TYPE]],
    ['a record of numbers', z.record(z.string(), z.number()), { a: 1 }, [JSON_TYPE]],
    ['a nested object', z.object({ a: z.object({}) }), { a: {} }, [JSON_TYPE]],
    ['a tree', Tree, { children: [{ children: [] }] }, [JSON_TYPE]],
    ['a list', z.array(z.string()), ['x'], [JSON_TYPE]],
    ['a file', z.object({ a: z.file() }), { a: new File(['x'], 'a.txt') }, [MULTIPART]],
  ])('for %s', async (_, body, data, mediaTypes) => {
    const app = createRouter().post('/', { body }, () => 'ok')
    const taken = []
    for (const each of ALL) if ((await post(app, each, data)).ok) taken.push(each)
    expect(taken).toEqual(mediaTypes)
    expect(Object.keys(operationOf(app).requestBody.content)).toEqual(mediaTypes)
  })

  test.each([
    ['null', z.string().nullable()],
    ['an optional number', z.number().optional()],
    ['anything', z.unknown()],
  ])('but no form where a field may be %s', (_, a) => {
    const app = createRouter().post('/', { body: z.object({ a }) }, () => 'ok')
    expect(Object.keys(operationOf(app).requestBody.content)).toEqual([JSON_TYPE])
  })
})

describe('an error status with a schema', () => {
  const Reason = z.object({ reason: z.string() })
  const Errors = z.object({ errors: z.array(z.string()) })
  const formatError = ({ title }) => ({ errors: [title] })
  const refuse = (_, { valid }) => {
    throw valid.body.own ? json({ reason: 'Gone' }, 404) : HttpError.notFound()
  }
  const body = z.object({ own: z.boolean() })
  const declaring = defineMiddleware({ responses: { 404: Reason } }, (_, _ctx, next) => next())

  /** The fields that the document requires of a response, for each body that it lists. */
  function requiredOf(app, key, response) {
    const { paths, components } = createOpenApi(app)
    const [mediaType] = response.headers.get('content-type').split(';')
    const { schema } = paths['/'].post.responses[key].content[mediaType]
    return (schema.anyOf ?? [schema]).map(
      (each) => (components.schemas[each.$ref?.split('/').at(-1)] ?? each).required,
    )
  }

  describe.each([
    ['problems', {}],
    ['a format of its own', { formatError, errorSchema: Errors }],
  ])('on a router with %s', (_, options) => {
    test.each([
      ['its own body', 404, { own: true }, [{ body, responses: { 404: Reason } }]],
      ['an HttpError', 404, { own: false }, [{ body, responses: { 404: Reason } }]],
      ['an HttpError in a range', '4XX', { own: false }, [{ body, responses: { '4XX': Reason } }]],
      ['an HttpError behind middleware', 404, { own: false }, [{ body }, declaring]],
      ['a failed validation', 422, {}, [{ body, responses: { 422: Reason } }]],
    ])('lists %s', async (_, key, data, args) => {
      const app = createRouter(options).post('/', ...args, refuse)
      const response = await post(app, JSON_TYPE, data)
      expect(requiredOf(app, key, response)).toContainEqual(Object.keys(await response.json()))
    })
  })

  test.each([
    ['it is the errorSchema', Errors],
    ['the format has no schema', undefined],
  ])('stands alone where %s', async (_, errorSchema) => {
    const app = createRouter({ formatError, errorSchema })
    app.post('/', { body, responses: { 404: Errors } }, refuse)
    expect(requiredOf(app, 404, await post(app, JSON_TYPE, { own: false }))).toEqual([['errors']])
  })
})
