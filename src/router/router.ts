import { LOG_ERROR } from '../http/served-app.ts'
import { extendPrefix } from '../pattern/pathname.ts'
import { argsWithEnv } from '../runtime/hosts.ts'
import { labelling } from './arguments.ts'
import { Builder } from './builder.ts'
import { ownerOf, RequestContext } from './context.ts'
import { dispatch } from './dispatch.ts'
import { absolute, href, resolve } from './links.ts'
import { declaringMethods } from './methods.ts'
import { joiningApps } from './mounting.ts'
import {
  checkRouterOptions,
  type FormattingArguments,
  type RouterOptions,
} from './router-options.ts'
import type { Router } from './router-types.ts'
import type { OutputOf, Schema } from './schema.ts'
import { createScope } from './scope.ts'
import { Table } from './table.ts'
import type { Context, EnvVars } from './types.ts'

type Serving = Pick<Router, 'fetch' | 'resolve' | 'list'>

const routersByTable = /* @__PURE__ */ new WeakMap<object, Serving>()

/** The outermost router of the request that `ctx` belongs to. */
export const routerOf = (ctx: Context): Serving | undefined =>
  routersByTable.get(ownerOf(ctx) ?? ctx)

/**
 * Creates a router. `Env` types `ctx.env`, and `State` is what all its handlers find in `ctx.state`.
 *
 * @example
 * const app = createRouter()
 * app.get('/users/:id', (_request, { params }) => json({ id: params.id }))
 * export default { fetch: app.fetch }
 */
export function createRouter<Env = EnvVars, State = object>(
  options?: RouterOptions & { formatError?: undefined },
): Router<Env, State>
/**
 * Creates a router with an error format of its own. Where you name `Env`, name all three types, as
 * in `createRouter<Env, object, typeof ApiError>`, or the client's errors are `unknown`.
 */
export function createRouter<Env = EnvVars, State = object, ErrorSchema extends Schema = Schema>(
  ...options: FormattingArguments<NoInfer<Env>, NoInfer<State>, ErrorSchema>
): Router<Env, State, { errorBody: OutputOf<ErrorSchema> }>
export function createRouter<Env, State>(options: RouterOptions = {}): Router<Env, State> {
  checkRouterOptions(options)
  const base = labelling('createRouter', () => (options.base ? extendPrefix('', options.base) : ''))
  const table = new Table(createScope(undefined, base), options)
  const builder = new Builder()
  builder.attach(table, table.root)

  const router: Router<Env, State> = {
    ...declaringMethods(builder, () => router),
    fetch: (request, ...runtimeArgs) => dispatch(table, request, runtimeArgs),
    async request(input, init, env) {
      const request = new Request(input instanceof Request ? input : absolute(input), init)
      return dispatch(table, request, argsWithEnv(env))
    },
    resolve: (method, url) => resolve(table, method, url),
    href: (name, params, query) =>
      labelling(`href(${name})`, () => href(table, name, params, query)),
    list: () => [...table.byShape.values()].map((endpoint) => table.prepare(endpoint).route),
  }

  Object.assign(router.fetch, {
    [LOG_ERROR]: (error: unknown, request: Request, runtimeArgs: unknown[]) =>
      new RequestContext(table, request, runtimeArgs, request.url, {}).logError(error),
  })
  joiningApps.set(router, { attach: builder.attach, base, options })
  routersByTable.set(table, router)
  return router
}
