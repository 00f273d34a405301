import { copyRequest } from '../http/copy-request.ts'
import { ANY_METHOD } from '../match/precedence.ts'
import { WHOLE_PREFIX } from '../match/segments.ts'
import { prefixMatcher } from '../pattern/pathname.ts'
import { linkToHostRequest } from '../runtime/hosts.ts'
import type { AnyFunction } from './arguments.ts'
import type { RouterOptions } from './router-options.ts'
import type { Callback, Scope } from './scope.ts'
import type { Table } from './table.ts'

/** Adds something to a scope of some router. */
export type Declaration = (table: Table, scope: Scope) => void

/** What `mount` knows about an app that joins the outer router's table. */
interface Joining {
  attach: Declaration
  base: string
  options: RouterOptions
}

/** How `mount` tells a router from any other object with a `fetch`. */
export const joiningApps = /* @__PURE__ */ new WeakMap<object, Joining>()

/** The options that a router was created with. Anything else has none. */
export const routerOptionsOf = (app: object): RouterOptions | undefined =>
  joiningApps.get(app)?.options

/** Hands every request under a scope's prefix to another library's fetch handler. */
export function forwardTo(handle: AnyFunction, keepPrefix: boolean | undefined): Declaration {
  return (table, scope) => {
    const matchPrefix = prefixMatcher(scope.prefix)
    const mounted: Callback = (request, ctx) => {
      // The handler gets the path that the guards have seen, and not the client's spelling of it.
      const url = new URL(ctx.url)
      if (!keepPrefix) url.pathname = matchPrefix(ctx.path)?.rest ?? '/'
      const copy = linkToHostRequest(copyRequest(request, { url }), ctx)
      return Reflect.apply(handle, undefined, [copy, ...ctx.runtimeArgs])
    }
    table.addRoute(scope, [ANY_METHOD], {
      pattern: WHOLE_PREFIX,
      options: undefined,
      middleware: [],
      handler: mounted,
    })
  }
}
