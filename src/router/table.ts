import { ANY_METHOD, priorityOfMethod } from '../match/precedence.ts'
import { RouteIndex } from '../match/route-index.ts'
import { type IndexedPattern, indexPattern, WHOLE_PREFIX } from '../match/segments.ts'
import type { Pattern, RoutePattern } from '../pattern/pattern.ts'
import { createNativeMatcher } from '../pattern/url-pattern.ts'
import { MiddlewareList } from './middleware-list.ts'
import type { RouterOptions } from './router-options.ts'
import { type Callback, inherit, priorityOfScope, type Scope, type Step, stepOf } from './scope.ts'
import type { Route, RouteOptions } from './types.ts'
import { withContract } from './validation.ts'

/** A route as it was declared. */
export interface Declared {
  pattern: RoutePattern
  options: RouteOptions | undefined
  middleware: Callback[]
  handler: Callback
}

/** A route for one method, in one router. */
export interface Endpoint {
  method: string
  pattern: IndexedPattern
  scope: Scope
  declared: Declared
  /** The handler behind its schemas. */
  answer: Callback
  prepared: Prepared | undefined
  /** The pattern in parts, which `href` keeps here, as a simple one is not parsed before. */
  forLinks?: Pattern
}

interface Prepared {
  route: Route
  steps: Step[]
  middlewareSize: number
}

/** Everything that one router knows, with the routers mounted in it. */
export class Table {
  routes = new RouteIndex<Endpoint>()
  /** Which scope answers for a path that no route has. */
  scopes = new RouteIndex<Scope>()
  middleware = new MiddlewareList()
  byShape = new Map<string, Endpoint>()
  byName = new Map<string, Endpoint>()
  /** Every method that some route has. */
  methods = new Set(['HEAD'])
  /** The most segments that the prefix of any scope has. */
  longestPrefix = 0
  root: Scope
  options: RouterOptions

  constructor(root: Scope, options: RouterOptions) {
    this.root = root
    this.options = options
  }

  addRoute(scope: Scope, methods: readonly string[], declared: Declared): void {
    const { handler, options } = declared
    const engine = this.options.engine === 'native' ? createNativeMatcher : undefined
    const pattern = indexPattern(scope.prefix, declared.pattern, engine)
    const name = options?.name
    const namesake = name && this.byName.get(name)
    if (namesake) {
      throw new Error(`The name "${name}" is taken by ${namesake.pattern.text}. Choose another.`)
    }
    const answer = options ? withContract(handler, options, this.options) : handler

    for (const method of methods) {
      const shape = method + pattern.shape
      const earlier = this.byShape.get(shape)
      if (earlier) throw new Error(`It repeats ${method} ${earlier.pattern.text}. Remove one.`)
      const endpoint = { method, pattern, scope, declared, answer, prepared: undefined }
      this.routes.add(pattern, method, priorityOfMethod(method), endpoint)
      this.byShape.set(shape, endpoint)
      this.methods.add(method)
      if (name && method === methods[0]) this.byName.set(name, endpoint)
    }
  }

  /** Gives a scope the unmatched paths under its prefix. Call it again when its priority rises. */
  claimPrefix(scope: Scope): void {
    this.longestPrefix = Math.max(this.longestPrefix, scope.prefixLength)
    const pattern = indexPattern('', scope.prefix + WHOLE_PREFIX)
    this.scopes.add(pattern, ANY_METHOD, priorityOfScope(scope), scope)
  }

  /** Done on first use, and again after a `use`, so that it never matters where that call stands. */
  prepare(endpoint: Endpoint): Prepared {
    const { prepared } = endpoint
    if (prepared?.middlewareSize === this.middleware.size) return prepared
    return (endpoint.prepared = this.#build(endpoint))
  }

  #build({ method, pattern, scope, declared, answer }: Endpoint): Prepared {
    const { options, middleware, handler } = declared
    const own = [...middleware, answer].map((run) => stepOf(run, scope))
    const route = {
      ...inherit(scope.options, options),
      method,
      pattern: pattern.text,
      meta: options?.meta ?? {},
      handler,
      middleware: [...this.middleware.covering(scope, pattern), ...middleware],
    }
    return {
      // The callbacks get back the public types that they came with.
      route: route as Route,
      steps: [...this.middleware.stepsFor(scope, pattern), ...own],
      middlewareSize: this.middleware.size,
    }
  }
}
