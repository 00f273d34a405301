import { setBodyMode } from '../http/body/state.ts'
import { withoutBody } from '../http/copy-response.ts'
import { dropsHeadBody, rememberCall } from '../runtime/hosts.ts'
import { clientUrlOf } from '../runtime/proxy-trust.ts'
import { type Awaitable, whenReady } from '../util/awaitable.ts'
import { Chain } from './chain.ts'
import { RequestContext } from './context.ts'
import { lookUp } from './lookup.ts'
import { stepsForMiss } from './misses.ts'
import type { Table } from './table.ts'

/** A request's whole way, from `fetch` to its response: the lookup, and then the chain. */
export function dispatch(
  table: Table,
  request: Request,
  runtimeArgs: unknown[],
): Awaitable<Response> {
  const { method } = request
  const href = clientUrlOf(request, table.options.trustedProxies)
  const found = lookUp(table, method, href)

  const ctx = new RequestContext(table, request, runtimeArgs, href, found.params)
  if (found.kind !== 'refused') ctx.path = found.path
  rememberCall(request, ctx)
  if (method !== 'GET' && method !== 'HEAD') {
    setBodyMode(request, table.options.keepBody !== false, ctx)
  }
  const { route, steps } =
    found.kind === 'route'
      ? table.prepare(found.endpoint)
      : { route: undefined, steps: stepsForMiss(table, found, request) }
  ctx.route = route

  const response = new Chain(steps, ctx, found.path).run(request)
  return method === 'HEAD' && !dropsHeadBody(runtimeArgs)
    ? whenReady(response, withoutBody)
    : response
}
