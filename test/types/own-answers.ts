import {
  type Context,
  createRouter,
  defineMiddleware,
  defineRoute,
  HttpError,
  json,
  type Middleware,
  type Reply,
  redirect,
} from 'waypost'
import { html } from 'waypost/html'
import { z } from 'zod'

// What middleware, `onInvalid` and `formatError` may answer.
// The messages of refusals are in mistakes.test.js.

const Refusal = z.object({ why: z.enum(['late', 'early']) })
const responses = { 401: Refusal, 403: 'Closed', 422: Refusal }
declare const status: number
declare const requireUser: Middleware<{ user: string }>

defineMiddleware({ responses }, () => json({ why: 'late' }, 401))
defineMiddleware({ responses }, (request, _, next) =>
  request.body ? next() : json({ why: 'late' }, 401),
)
defineMiddleware({ responses }, async (request, _, next) => {
  if (request.body) return json({ why: 'early' }, 401)
  if (request.bodyUsed) return json({ other: 1 }, 403)
  return next()
})
defineMiddleware({ responses }, async (_request, _, next) => {
  let response = await next()
  if (!response.ok) response = json({ other: 1 }, 500)
  return response
})
defineMiddleware({ responses }, () => json({ other: 1 }, status))
defineMiddleware({ responses }, () => HttpError.unauthorized())
defineMiddleware({ responses }, () => ({ other: 1 }))
defineMiddleware({ responses }, requireUser) satisfies Middleware<{ user: string }>
defineMiddleware<{ user: string }>({ responses }, (_, { state }, next) => state.user || next())
export const guard = <State extends object, Env>(
  allows: (ctx: Context<object, State, Env>) => boolean,
): Middleware<object, State, Env> =>
  defineMiddleware({ responses }, (_, ctx, next) =>
    allows(ctx) ? next() : json({ why: 'late' }, 401),
  )
export const wrap = <Adds extends object>(run: Middleware<Adds>) =>
  defineMiddleware({ responses }, run)
export const wrapStated = <Adds extends object>(run: Middleware<Adds>) =>
  defineMiddleware<Adds>({ responses }, run)
export const declaring = <Body extends z.ZodType>(body: Body) =>
  defineMiddleware({ responses: { 401: body } }, (_, _ctx, next) => next())
export const route = <Body extends z.ZodType>(body: Body) =>
  defineRoute(
    'POST',
    '/',
    { body, responses, onInvalid: () => ({ why: 'late' as const }) },
    () => '',
  )
// @ts-expect-error It is none of the enum's values.
defineMiddleware({ responses }, () => json({ why: 'never' }, 401))
// @ts-expect-error It gives no response.
defineMiddleware({ responses }, () => {})

const options = { body: z.object({}), responses }
const handler = () => 'ok'
declare const anyReply: () => Reply | undefined

defineRoute('POST', '/', { ...options, onInvalid: () => ({ why: 'late' as const }) }, handler)
defineRoute(
  'POST',
  '/',
  { ...options, onInvalid: (issues) => issues[0] && json({ why: 'late' as const }, 401) },
  handler,
)
defineRoute('POST', '/', { ...options, onInvalid: () => json({ other: 1 }, 400) }, handler)
defineRoute('POST', '/', { ...options, onInvalid: () => html`<p>` }, handler)
defineRoute('POST', '/', { ...options, onInvalid: () => redirect('/') }, handler)
defineRoute('POST', '/', { ...options, onInvalid: () => HttpError.badRequest() }, handler)
defineRoute('POST', '/', { ...options, onInvalid: anyReply }, handler)
// @ts-expect-error A list is no refusal.
defineRoute('POST', '/', { ...options, onInvalid: (issues) => issues }, handler)
// @ts-expect-error Nor is an empty object.
defineRoute('POST', '/', { ...options, onInvalid: () => ({}) }, handler)

const formatError = () => ({ why: 'late' as const })
createRouter<object, object, typeof Refusal>({ errorSchema: Refusal, formatError })
createRouter({
  errorSchema: Refusal,
  formatError: ({ status }) => ({ why: status > 499 ? 'late' : 'early' }),
})
// @ts-expect-error The client would expect a format that nothing gives.
createRouter<object, object, typeof Refusal>()
// @ts-expect-error Nothing ties the type to a schema.
createRouter<object, object, typeof Refusal>({ formatError })
