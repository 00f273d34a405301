// The other generic functions, classes and types, with their type arguments written out.
import { expectTypeOf } from 'vitest'
import {
  type Awaitable,
  accepted,
  accepts,
  type Context,
  createContext,
  created,
  createRouter,
  type DefinedRoute,
  defineRoute,
  deleteCookie,
  type ErrorHandler,
  empty,
  type Handler,
  type HttpError,
  type JsonResponse,
  json,
  type Middleware,
  type Next,
  type Params,
  type ParamsOf,
  type Problem,
  type RouteDefinition,
  rawJson,
  redirect,
  type Schema,
  setCookie,
  setSignedCookie,
  type TypedResponse,
  text,
  xml,
} from 'waypost'
import { type Client, type ClientAnswer, type ClientResponse, createClient } from 'waypost/client'
import {
  All,
  Delete,
  Get,
  Head,
  handlerOf,
  middlewareOf,
  On,
  Options,
  Patch,
  Post,
  Put,
} from 'waypost/controllers'
import {
  type Html,
  html,
  type Layout,
  type Page,
  type Render,
  type RenderOptions,
  render,
  renderer,
  type View,
} from 'waypost/html'
import {
  type BasicAuthOptions,
  type BearerAuthOptions,
  basicAuth,
  bearerAuth,
  type CorsOptions,
  type CsrfOptions,
  cors,
  csrf,
  type JwtOptions,
  jwt,
  type RateLimitOptions,
  type RateLimitStore,
  rateLimit,
  redisStore,
  workersStore,
} from 'waypost/middleware'
import { type Failure, type Pending, Result, type Success } from 'waypost/result'
import { z } from 'zod'

type User = { name: string }
type State = { user: User }
type Env = {
  KEY: string
  REDIS: { call(command: string, ...args: (string | number)[]): Promise<unknown> }
  LIMITER: { limit(options: { key: string }): Promise<{ success: boolean }> }
}
declare const request: Request
declare const user: User
const UserSchema = z.object({ name: z.string() })
const app = createRouter<Env>()

// waypost
expectTypeOf(json<User>(user)).toEqualTypeOf<JsonResponse<User, 200>>()
expectTypeOf(json<User>(user, 404)).toEqualTypeOf<JsonResponse<User, number>>()
expectTypeOf(json<User, 404>(user, { status: 404 })).toEqualTypeOf<JsonResponse<User, 404>>()
expectTypeOf<ReturnType<typeof json<User, 404>>>().toEqualTypeOf<JsonResponse<User, 404>>()
expectTypeOf(created<User>(user)).toEqualTypeOf<JsonResponse<User, 201>>()
expectTypeOf(accepted<User>(user)).toEqualTypeOf<JsonResponse<User, 202>>()
expectTypeOf(rawJson<404>('1', 404)).toEqualTypeOf<JsonResponse<unknown, 404>>()
expectTypeOf(text<404>('', 404)).toEqualTypeOf<TypedResponse<404>>()
expectTypeOf(xml<404>('', 404)).toEqualTypeOf<TypedResponse<404, 'other'>>()
expectTypeOf(empty<205>(205)).toEqualTypeOf<TypedResponse<205>>()
expectTypeOf(redirect<303>('/', 303)).toEqualTypeOf<TypedResponse<303>>()
expectTypeOf(accepts<'a/b'>(request, ['a/b'])).toEqualTypeOf<'a/b' | undefined>()
type Ok = TypedResponse<200>
expectTypeOf(setCookie<Ok>(text(''), 'a', 'b')).toEqualTypeOf<Ok>()
expectTypeOf(deleteCookie<Ok>(text(''), 'a')).toEqualTypeOf<Ok>()
expectTypeOf(setSignedCookie<Ok>(text(''), 'a', 'b', 'c')).toEqualTypeOf<Promise<Ok>>()

const ctx = createContext<ParamsOf<'/:id', '/:org'>, State, Env, User>(request, { state: { user } })
expectTypeOf(ctx).toEqualTypeOf<Context<{ org: string; id: string }, State, Env, User>>()
export const handler: Handler<{ id: string }, State, Env, User> = (
  _,
  { params, state, env, valid },
) => params.id + state.user.name + env.KEY + valid.name
export const onError: ErrorHandler<State, Env> = (_error, _, { state, env }) =>
  state.user?.name ?? env.KEY
expectTypeOf<Awaitable<User>>().toEqualTypeOf<User | Promise<User>>()
expectTypeOf<Problem<User>['details']>().toEqualTypeOf<User | undefined>()
UserSchema satisfies Schema<User, User>
;({}) as DefinedRoute<'GET', '/', unknown, string, Env, State> satisfies RouteDefinition<Env, State>

// waypost/middleware
const basic: BasicAuthOptions<User | false, Env> = {
  verify: (name, key, { env }) => key === env.KEY && { name },
}
const bearer: BearerAuthOptions<User | false, Env> = {
  verify: (name, { env }) => name === env.KEY && { name },
}
const claims: JwtOptions<User, Env> = {
  secret: ({ env }) => env.KEY,
  algorithms: ['HS256'],
  issuer: false,
  audience: false,
  claims: UserSchema,
}
const origins: CorsOptions<Env> = { origin: (origin, { env }) => origin === env.KEY }
const trusted: CsrfOptions<Env> = { trustedOrigins: (origin, { env }) => origin === env.KEY }
const limits: RateLimitOptions<State, Env> = {
  limit: 1,
  windowSeconds: 1,
  key: (_, { state, env }) => state.user.name + env.KEY,
}
basicAuth<User | false, Env>(basic) satisfies Middleware<State, object, Env>
bearerAuth<User | false, Env>(bearer) satisfies Middleware<State, object, Env>
jwt<User, Env>(claims) satisfies Middleware<{ claims: User }, object, Env>
cors<Env>(origins) satisfies Middleware<object, object, Env>
csrf<Env>(trusted) satisfies Middleware<object, object, Env>
rateLimit<State, Env>(limits) satisfies Middleware<object, State, Env>
expectTypeOf(redisStore<Env>(({ env }) => env.REDIS)).toEqualTypeOf<RateLimitStore<Env>>()
expectTypeOf(workersStore<Env>(({ env }) => env.LIMITER)).toEqualTypeOf<RateLimitStore<Env>>()
app.use(basicAuth<User>({ verify: (name) => ({ name }) })).get('/', (_, { state }) => {
  expectTypeOf(state.user).toEqualTypeOf<User>()
  return ''
})
app.get(
  '/',
  bearerAuth<User>({ verify: (name) => ({ name }) }),
  rateLimit<State, Env>(limits),
  jwt<User, Env>(claims),
  (_, { state }) => {
    expectTypeOf([state.user, state.claims]).toEqualTypeOf<User[]>()
    return ''
  },
)

// What stood for a factory's result takes any middleware with that state.
declare const signIn: Middleware<State>
signIn satisfies ReturnType<typeof bearerAuth<User>>
signIn satisfies ReturnType<typeof basicAuth<User, Env>>
;({}) as Middleware<{ claims: User }> satisfies ReturnType<typeof jwt<User>>
;({}) as Middleware satisfies ReturnType<typeof csrf<Env>>
;({}) as Middleware satisfies ReturnType<typeof rateLimit<State>>
;({}) as ReturnType<typeof bearerAuth<User>> satisfies Middleware<State>
bearer satisfies Parameters<typeof bearerAuth<User | false, Env>>[0]
claims satisfies Parameters<typeof jwt<User, Env>>[0]
export function guardOf<Who extends User>(verify: (token: string) => Who) {
  return app.get('/', bearerAuth<Who>({ verify }), (_, { state }) => state.user.name)
}

// waypost/html
type Known = Page<State, Env>
const profile: View<User> = ({ name }, { title }) => html`${name}${title}`
const greeting: View<User, Known> = (_, page) => html`${page.ctx.state.user.name}`
const layout: Layout<Known> = (content, page) => html`${page.ctx.env.KEY}${content}`
const defaults: RenderOptions<Known> = { layout }
expectTypeOf(render<User>(profile, user)).toEqualTypeOf<Html>()
render<User>(({ name }) => html`${name}`, user)
expectTypeOf<Parameters<typeof render<User>>[1]>().toExtend<User>()
expectTypeOf(renderer<State, Env>(defaults)).toEqualTypeOf<
  Middleware<{ render: Render<Known> }, State, Env>
>()
app.get('/', signIn, renderer<State, Env>(), (_, { state }) => state.render<User>(greeting, user))
export const ownRender: Render = (view, model) => html`${view(model, { title: '' })}`
export const page = <Model>(view: View<Model>, model: Model) => render(view, model)

// waypost/client
const routes = [
  defineRoute('GET', '/user', () => user),
  defineRoute('GET', '/users/:id', () => ({ id: 1 })),
  defineRoute('ALL', '/any', () => user),
]
const api: Client<typeof routes> = createClient<typeof routes>('')
for (const call of [
  api.get<'/any'>,
  api.post<'/any'>,
  api.put<'/any'>,
  api.patch<'/any'>,
  api.delete<'/any'>,
  api.options<'/any'>,
]) {
  const answer = await call('/any')
  if (answer.status === 200) expectTypeOf(await answer.json()).toEqualTypeOf<User>()
}
api.head<'/user'>('/user')
api.request<'PURGE', '/any'>('PURGE', '/any')
api.get<'/user' | '/any'>('/user')
;({ params: { id: 1 } }) satisfies Parameters<typeof api.get<'/users/:id'>>[1]
api.get('/user') satisfies ReturnType<typeof api.get<'/user'>>
api.get('/user') satisfies Promise<ClientAnswer<unknown, User>>
type Found = ClientResponse<200, User>
expectTypeOf<Extract<ClientAnswer<unknown, User>, { ok: true }>>().toEqualTypeOf<Found>()
expectTypeOf<Extract<ClientAnswer<unknown, never, Found>, { ok: true }>>().toEqualTypeOf<Found>()
export const clientOf = <Routes extends readonly unknown[]>(): Client<Routes> =>
  createClient<Routes>('')
;({}) as ReturnType<typeof createClient<typeof routes>> satisfies Client<typeof routes>

async function statusOf(call: ReturnType<typeof api.get>): Promise<number> {
  const answer: Response = await call
  return answer.status
}
statusOf(api.get('/user'))
statusOf(api.get('/users/:id', { params: { id: 1 } }))

// waypost/controllers
const body = { body: UserSchema }
type WithBody = typeof body
class Users {
  @On<WithBody>('PUT', '/', body)
  @All<WithBody>('/', body)
  @Delete<WithBody>('/', body)
  @Options<WithBody>('/', body)
  @Patch<WithBody>('/', body)
  @Post<WithBody>('/', body)
  @Put<WithBody>('/', body)
  save(_request: Request, { valid }: Context<Params, object, unknown, { body: User }>) {
    return valid.body
  }

  @Get<{ name: string }>('/', { name: 'users' })
  @Head<Record<never, never>>('/')
  handle() {
    return user
  }
}
class Greeter {
  handle(_request: Request, _ctx: Context<Params, State & User, Env>, next: Next) {
    return next()
  }
}
expectTypeOf(handlerOf<Users>(Users)).returns.toEqualTypeOf<Awaitable<User>>()
expectTypeOf(handlerOf<Users, 'save'>(new Users(), 'save')).returns.toEqualTypeOf<Awaitable<User>>()
expectTypeOf(middlewareOf<User, State, Env>(Greeter)).toEqualTypeOf<Middleware<User, State, Env>>()

// waypost/result
const good = Result.ok<User, 201>(user, 201)
const bad = Result.fail<string, 404>('', 404)
type Good = Success<User, 201>
type Bad = Failure<string, 404>
expectTypeOf(good).toEqualTypeOf<Good>()
expectTypeOf(bad).toEqualTypeOf<Bad>()
expectTypeOf(Result.ok<User>(user)).toEqualTypeOf<Success<User, 200>>()
Result.fail<string>('') satisfies Result<User, string>
Result.notFound() satisfies Result<User, HttpError>
Result.try<User>(() => user) satisfies Result<User>
expectTypeOf(good.map<string>(({ name }) => name)).toEqualTypeOf<Success<string, 201>>()
expectTypeOf(good.mapError<number>(() => 1)).toEqualTypeOf<Good>()
expectTypeOf(good.andThen<Bad>(() => bad)).toEqualTypeOf<Bad>()
expectTypeOf(good.orElse<Bad>(() => bad)).toEqualTypeOf<Good>()
expectTypeOf(good.withStatus<202>(202)).toEqualTypeOf<Success<User, 202>>()
expectTypeOf(good.unwrapOr<null>(null)).toEqualTypeOf<User>()
expectTypeOf(bad.map<number>(() => 1)).toEqualTypeOf<Bad>()
expectTypeOf(bad.mapError<number>(() => 1)).toEqualTypeOf<Failure<number, 404>>()
expectTypeOf(bad.andThen<Good>(() => good)).toEqualTypeOf<Bad>()
expectTypeOf(bad.orElse<Good>(() => good)).toEqualTypeOf<Good>()
expectTypeOf(bad.withStatus<410>(410)).toEqualTypeOf<Failure<string, 410>>()
expectTypeOf(bad.unwrapOr<null>(null)).toBeNull()
declare const later: Pending<Good | Bad>
expectTypeOf(await later.map<number>(() => 1)).toEqualTypeOf<Success<number, 201> | Bad>()
expectTypeOf(await later.mapError<number>(() => 1)).toEqualTypeOf<Good | Failure<number, 404>>()
expectTypeOf(await later.andThen<Bad>(() => bad)).toEqualTypeOf<Bad>()
expectTypeOf(await later.orElse<Promise<Good>>(async () => good)).toEqualTypeOf<Good>()
expectTypeOf(await later.withStatus<202>(202)).toEqualTypeOf<Success<User, 202> | Bad>()
expectTypeOf(await later.unwrapOr<null>(null)).toEqualTypeOf<User | null>()
expectTypeOf(
  later.then<1, 2>(
    () => 1,
    () => 2,
  ),
).toEqualTypeOf<Promise<1 | 2>>()
