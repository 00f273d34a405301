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
  { query: type({ limit: 'string.numeric.parse' }) },
  { params: z.object({ org: z.coerce.number(), other: z.string().optional() }) },
  { body: z.object({ count: z.number(), draft: z.boolean() }) },
])('says nothing of a schema that a request can meet (%#)', (options) => {
  expect(warningsFor(options)).toEqual([])
})
