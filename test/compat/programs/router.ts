// Each overload of the router and the definers, with its type arguments written out.
import { expectTypeOf } from 'vitest'
import {
  type AddGroup,
  type AddRoute,
  type Context,
  createRouter,
  type DefinedRoute,
  type DefineGroup,
  type DefineRoute,
  defineGroup,
  defineRoute,
  definersFor,
  type EnvVars,
  type Group,
  type Handler,
  type JsonResponse,
  json,
  type Middleware,
  type RouteDefinition,
  type RouteMethods,
  type RouteOptions,
  type RoutePattern,
  type Router,
} from 'waypost'
import { createClient } from 'waypost/client'
import { bearerAuth, rateLimit } from 'waypost/middleware'
import { z } from 'zod'

type User = { user: string }
type Role = { role: number }
type Env = { SITE: string }
declare const signIn: Middleware<User>
declare const loadRole: Middleware<Role, User>
declare const many: Middleware[]
declare const plainly: Middleware
declare const handler: Handler

const Note = z.object({ text: z.string() })
const options = { body: Note, responses: { 200: Note } }
type Options = typeof options

/** Its argument must be exactly `Wanted`, which `any` is not. */
declare function is<Wanted>(): <Given>(
  value: Given,
  ...same: 0 extends 1 & Given ? [never] : [Given, Wanted] extends [Wanted, Given] ? [] : [never]
) => string

const app = createRouter<Env>()

// get and the like
for (const name of ['get', 'post', 'put', 'patch', 'delete', 'head', 'options', 'all'] as const) {
  expectTypeOf(app[name]<'/a', [User]>('/a', signIn, handler)).toEqualTypeOf<typeof app>()
}
app.get<'/:id', []>('/:id', (_, { params }) => is<string>()(params.id))
app.get<'/a', [User]>('/a', signIn, (_, { state, env }) => is<string>()(state.user) + env.SITE)
app.get<'/a', [User, Role]>('/a', signIn, loadRole, (_, { state }) => is<number>()(state.role))
app.get<'/a', [User]>(
  '/a',
  (_, { state }, next) => {
    state.user = 'Ada'
    return next()
  },
  (_, { state }) => is<string>()(state.user),
)
app.get<'/a', [User, object]>(
  '/a',
  bearerAuth({ verify: (token) => token }),
  rateLimit({ limit: 1, windowSeconds: 1 }),
  (_, { state }) => is<string>()(state.user),
)
app.get<'/a', [unknown]>('/a', plainly, handler)
app.get<'/a', unknown[]>('/a', ...many, handler)
app.get<'/a', unknown[]>('/a', plainly, plainly, handler)
app.get<'/a', object[]>('/a', ...many, handler)
app.get<'/a', [User, ...object[]]>('/a', signIn, ...many, (_, { state }) => state.user)
// biome-ignore lint/suspicious/noExplicitAny: A program may state it.
app.get<'/a', any>('/a', plainly, handler)
app.get<string, []>('/a', handler)
app.get<RoutePattern, unknown[]>(/a/, handler)
app.get<{ pathname: '/:id' }, []>({ pathname: '/:id' }, (_, { params }) => is<string>()(params.id))
app.post<'/a', Options, []>('/a', options, (_, { valid }) => ({
  text: is<string>()(valid.body.text),
}))
app.post<'/a', Options, [User, Role]>('/a', options, signIn, loadRole, (_, { state, valid }) => ({
  text: is<string>()(valid.body.text) + is<number>()(state.role),
}))
app.post<'/a', { name: string }, [User]>('/a', { name: 'a' }, signIn, handler)
app.post<RoutePattern, RouteOptions, unknown[]>('/a', {}, ...many, handler)
// @ts-expect-error It does not add what is named.
app.get<'/a', [Role]>('/a', signIn, handler)
// @ts-expect-error Its need is not met.
app.get<'/a', [Role]>('/a', loadRole, handler)
// @ts-expect-error The pattern is another.
app.get<'/a', []>('/b', handler)
// @ts-expect-error The reply is not the declared one.
app.post<'/a', Options, []>('/a', options, () => ({ text: 1 }))
// @ts-expect-error The options lack what is named.
app.post<'/a', Options, []>('/a', {}, () => ({ text: '' }))

// on
expectTypeOf(app.on<'/a', []>('PURGE', '/a', handler)).toEqualTypeOf<typeof app>()
app.on<'/:id', [User]>(['PUT'], '/:id', signIn, (_, { params, state }) =>
  is<string[]>()([params.id, state.user]),
)
app.on<'/a', Options, []>('PUT', '/a', options, (_, { valid }) => valid.body)
app.on<'/a', Options, [User]>('PUT', '/a', options, signIn, (_, { state, valid }) => ({
  text: is<string>()(valid.body.text) + is<string>()(state.user),
}))

// route
const methods: RouteMethods<{ id: string }, object, Env> = app
  .route<'/:id'>('/:id')
  .get<[]>((_, { params }) => is<string>()(params.id))
  .delete<[User, Role]>(signIn, loadRole, (_, { state }) => is<number>()(state.role))
  .all<unknown[]>(...many, handler)
  .put<Options, []>(options, (_, { valid }) => valid.body)
  .post<Options, [User]>(options, signIn, (_, { state, valid }) => ({
    text: is<string>()(valid.body.text) + is<string>()(state.user),
  }))

// use
app.use<[User]>(signIn).get('/', (_, { state }) => is<string>()(state.user))
app.use<[User]>(signIn).use<[Role]>(loadRole) satisfies Router<Env, User & Role>
app.use<[User, Role]>(signIn, loadRole).get('/', (_, { state }) => is<number>()(state.role))
app
  .use<[User]>((_, { state }, next) => {
    state.user = 'Ada'
    return next()
  })
  .get('/', (_, { state }) => is<string>()(state.user))
app.use<[]>().use<unknown[]>(...many) satisfies Router<Env>
createRouter().mount('/a', createRouter().use<[User]>(signIn))
expectTypeOf(app.use<'/a', [User, Role]>('/a', signIn, loadRole)).toEqualTypeOf<typeof app>()
app.use<'/:org', [unknown]>('/:org', (_, { params }) => is<string>()(params.org))
app.use<string, unknown[]>('/a', ...many)
// @ts-expect-error Its need is not met.
app.use<[Role]>(loadRole)

// group
expectTypeOf(app.group<'/g', []>('/g', (group) => group)).toEqualTypeOf<typeof app>()
app.group<'/g', unknown[]>('/g', ...many, () => {})
app.group<'/:org/', [User]>('/:org/', signIn, (group) => {
  group satisfies Group<Env, User, '/:org'>
  group.get<'/:id', [Role]>('/:id', loadRole, (_, { params, state }) =>
    is<string[]>()([params.org, params.id, state.user]),
  )
  group.use<[Role]>(loadRole) satisfies Group<Env, User & Role, '/:org'>
  group.use<[unknown]>((_, { params, state }) => is<string[]>()([params.org, state.user]))
  const same = group.use<'/a', [unknown]>('/a', (_, { state }) =>
    is<string | undefined>()(state.user),
  )
  expectTypeOf(same).toEqualTypeOf<typeof group>()
  group.group<'/in', [Role]>('/in', loadRole, (inner) =>
    inner.get('/', (_, { state }) => is<number>()(state.role)),
  )
})

// defineRoute and defineGroup, as the client sees them
type Text = { text: string }
const plain = defineRoute<'GET', '/plain/:id', Text>('GET', '/plain/:id', (_, { params }) => ({
  text: params.id,
}))
plain satisfies DefinedRoute<'GET', '/plain/:id', unknown, Text>
const checked = defineRoute<'POST', '/checked', Options, Text>(
  'POST',
  '/checked',
  options,
  (_, { valid }) => valid.body,
)
checked satisfies DefinedRoute<'POST', '/checked', Options, Text>
const both = defineRoute<'PUT' | 'PATCH', '/both', Options, [User], Promise<Text>>(
  ['PUT', 'PATCH'],
  '/both',
  options,
  signIn,
  async (_, { state, valid }) => ({ text: is<string>()(state.user) + valid.body.text }),
)
const guarded = defineRoute<'GET', '/guarded', [User, Role], JsonResponse<Role, 201>>(
  'GET',
  '/guarded',
  signIn,
  loadRole,
  (_, { state }) => json({ role: state.role }, 201),
)
defineRoute<'GET', '/a', [], string>('GET', '/a', () => 'ok')
defineRoute<'GET', '/a', unknown[], string>('GET', '/a', ...many, () => 'ok')
defineRoute<'PUT', '/a', Options, [], Text>('PUT', '/a', options, (_, { valid }) => valid.body)
defineRoute<string, RoutePattern, RouteOptions, string>('GET', '/a', {}, () => 'ok')
// @ts-expect-error The result is another.
defineRoute<'GET', '/a', [User], string>('GET', '/a', signIn, () => ({}))
// @ts-expect-error The result is not the declared one.
defineRoute<'PUT', '/a', Options, Role>('PUT', '/a', options, () => ({ role: 1 }))

const forUsers = definersFor<Env, User, '/:org'>()
const mine = forUsers.defineRoute<'GET', '/mine', [Role], string>(
  'GET',
  '/mine',
  loadRole,
  (_, { env, params, state }) => is<string[]>()([env.SITE, params.org, state.user]),
)
// @ts-expect-error The router lacks the state.
app.add(mine)
const inOrg = defineGroup<'/:org', [User], typeof mine>('/:org', signIn, [mine])
app.add(inOrg)
forUsers.defineGroup<'/a', [Role], typeof plain>('/a', loadRole, [plain])
app.add(defineGroup<'/a', unknown[], RouteDefinition>('/a', ...many, [plain]))

const routes = [
  ...defineGroup<'/v1/', [], typeof plain | typeof checked>('/v1/', [plain, checked]),
  ...inOrg,
  both,
  guarded,
]
const api = createClient<typeof routes>('')
{
  const one = await api.get<'/v1/plain/:id'>('/v1/plain/:id', { params: { id: 1 } })
  if (one.status === 200) is<Text>()(await one.json())
  const two = await api.post<'/v1/checked'>('/v1/checked', { json: { text: '' } })
  if (two.status === 200) is<Text>()(await two.json())
  if (two.status === 422) is<string>()((await two.json()).details[0].field)
  const three = await api.request<'PATCH', '/both'>('PATCH', '/both', { json: { text: '' } })
  if (three.status === 200) is<Text>()(await three.json())
  const four = await api.get('/guarded')
  if (four.status === 201) is<Role>()(await four.json())
  api.get('/:org/mine', { params: { org: 'a' } })
  // @ts-expect-error The body is required.
  api.put<'/both'>('/both')
}

// Instantiation expressions
const getA = app.get<'/:id', [User]>
getA('/:id', signIn, (_, { params, state }) => is<string[]>()([params.id, state.user]))
const bare = app.get<'/a', []>
bare('/a', handler)
const postA = app.post<'/a', Options, [User]>
postA('/a', options, signIn, (_, { valid }) => valid.body)
const onA = app.on<'/a', [User]>
onA('PUT', '/a', signIn, (_, { state }) => is<string>()(state.user))
const onB = app.on<'/a', Options, []>
onB('PUT', '/a', options, (_, { valid }) => valid.body)
const methodA = methods.get<[User]>
methodA(signIn, (_, { state }) => is<string>()(state.user))
const methodB = methods.put<Options, []>
methodB(options, (_, { valid }) => valid.body)
const useA = app.use<[User]>
useA(signIn).get('/', (_, { state }) => is<string>()(state.user))
const useB = app.use<'/a', [User]>
useB('/a', signIn)
const groupA = app.group<'/g', [User]>
groupA('/g', signIn, (group) => group.get('/', (_, { state }) => is<string>()(state.user)))
const defineA = defineRoute<'GET', '/a', string>
defineA('GET', '/a', () => 'ok')
const defineB = defineRoute<'PUT', '/a', Options, [User], Text>
defineB('PUT', '/a', options, signIn, (_, { valid }) => valid.body)
const defineC = defineGroup<'/v', [User], typeof plain>
defineC('/v', signIn, [plain])

// What the utility types read from those
type StateIn<Callback> = Callback extends (request: Request, ctx: infer Ctx) => unknown
  ? Ctx extends Context<unknown, infer State>
    ? State
    : never
  : never
expectTypeOf<StateIn<Parameters<typeof getA>[2]>>().toExtend<User>()
expectTypeOf<Parameters<typeof getA>['length']>().toEqualTypeOf<3>()
expectTypeOf<Parameters<typeof bare>['length']>().toEqualTypeOf<2>()
expectTypeOf<Parameters<typeof postA>['length']>().toEqualTypeOf<4>()
expectTypeOf<Parameters<typeof onA>['length']>().toEqualTypeOf<4>()
expectTypeOf<Parameters<typeof methodA>['length']>().toEqualTypeOf<2>()
expectTypeOf<Parameters<typeof useA>['length']>().toEqualTypeOf<1>()
expectTypeOf<Parameters<typeof groupA>['length']>().toEqualTypeOf<3>()
expectTypeOf<Parameters<typeof defineA>['length']>().toEqualTypeOf<3>()
expectTypeOf<Parameters<typeof defineB>['length']>().toEqualTypeOf<5>()
expectTypeOf<Parameters<typeof defineC>['length']>().toEqualTypeOf<3>()
;({}) as ReturnType<typeof useA> satisfies Router<Env, User>
;({}) as ReturnType<typeof defineA> satisfies DefinedRoute<'GET', '/a', unknown, string>
;({}) as ReturnType<typeof defineC> satisfies DefinedRoute<'GET', '/v/plain/:id', unknown, Text>[]

// And from the functions as they are
export const forwarding = [
  (...args: Parameters<typeof app.get>): ReturnType<typeof app.get> => app.get(...args),
  (...args: Parameters<typeof app.on>): ReturnType<typeof app.on> => app.on(...args),
  (...args: Parameters<typeof app.use>): ReturnType<typeof app.use> => app.use(...args),
  (...args: Parameters<typeof methods.get>) => methods.get(...args),
  (...args: Parameters<typeof getA>) => app.get<'/:id', [User]>(...args),
  (...args: Parameters<typeof defineRoute>): RouteDefinition => defineRoute(...args),
]
;['/a', plainly, handler] satisfies Parameters<typeof app.get>
;['GET', '/a', plainly, () => 'ok'] satisfies Parameters<typeof defineRoute>
;['/a', plainly, [plain]] satisfies Parameters<typeof defineGroup>

// Type arguments that are type parameters themselves
export function generic<Path extends string, Adds extends object, Body extends Text>(
  path: Path,
  adding: Middleware<Adds>,
  body: Body,
  show: (state: Adds) => string,
) {
  app.get<Path, []>(path, () => body)
  app.get<'/a', [Adds]>('/a', adding, (_, { state }) => show(state))
  app.post<'/a', { name: string }, [Adds]>('/a', { name: '' }, adding, (_, { state }) =>
    show(state),
  )
  app.use<[Adds]>(adding).get('/', (_, { state }) => show(state))
  app.group<'/g', [Adds]>('/g', adding, (group) => group.get('/', (_, { state }) => show(state)))
  defineRoute<'GET', Path, [], Body>('GET', path, () => body)
  defineRoute<'GET', '/a', { name: string }, Body>('GET', '/a', { name: '' }, () => body)
  return defineRoute<'GET', '/a', [Adds], Body>('GET', '/a', adding, () => body)
}
export function inferred<Adds extends object>(
  adding: Middleware<Adds>,
  show: (state: Adds) => string,
) {
  app.get('/', adding, (_, { state }) => show(state))
  app.use(adding).get('/', (_, { state }) => show(state))
  app.group('/g', adding, (group) => group.get('/', (_, { state }) => show(state)))
  defineRoute('GET', '/', adding, (_, { state }) => show(state))
}
export const inAnyRouter = <Own, State extends object>(given: Router<Own, State>) =>
  given.get<'/a', [User]>('/a', signIn, (_, { state }) => state.user).use<[User]>(signIn)

// The types of these functions, by name
const addRoute: AddRoute<Env, object, '', Router<Env>> = app.get
addRoute<'/a', [User]>('/a', signIn, handler)
const addGroup: AddGroup<Env, object, '', Router<Env>> = app.group
addGroup<'/a', [User]>('/a', signIn, () => {}) satisfies Router<Env>
app.group('/a', (group) => {
  group.group satisfies AddGroup<Env, object, '/a', typeof group>
  group.group satisfies AddGroup<Env, object, '/a', unknown>
  group.get satisfies AddRoute<Env, object, '/a', typeof group>
})
app satisfies Group<Env>
const signedIn = app.use(signIn)
signedIn.group satisfies AddGroup<Env, object & User, '', typeof signedIn>
signedIn.group satisfies AddGroup<Env, object & User, '', Router<Env, object & User>>
app.group satisfies AddGroup<Env, object, '', unknown>
app.get satisfies AddRoute<Env, object, '', unknown>
forUsers.defineRoute satisfies DefineRoute<Env, User, '/:org'>
forUsers.defineGroup satisfies DefineGroup<Env, User>
createRouter<Env, User>({ base: '/a' }) satisfies Router<Env, User>
const create = createRouter<Env>
const made: ReturnType<typeof create> = create()
made satisfies Router<Env>
;({}) as ReturnType<typeof createRouter<EnvVars, User>> satisfies Router<EnvVars, User>
export const configured = (given: Parameters<typeof createRouter>[0]): Router => createRouter(given)
