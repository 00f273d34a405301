import type { Reply } from '../http/reply.ts'
import type { Awaitable } from '../util/awaitable.ts'
import type { KnownOptions, ReplyFor, ValidOf } from './route-options.ts'
import type { Context, Next, RouteOptions, StateFlow } from './types.ts'

// The arguments of a call that states its types, as in `app.get<'/a', [{ user: User }]>(…)`, where
// `Adds` is a tuple of what each middleware puts in `ctx.state`.
//
// The order and meaning of those type arguments are public. The overloads that infer need other type
// parameters to name a mistake, so each function has both kinds, and no call can reach both:
//
// - An overload that infers requires more type arguments than a call states. Where it has too few
//   of its own, `_1`, `_2` and `_3` make up the number.
// - An overload for stated types infers none, so `Adds` is `unknown` unless it is stated. It then
//   takes `TooMany` arguments. It never comes last, as `Parameters` and `ReturnType` read the last.

type Eight = [never, never, never, never, never, never, never, never]

/** The compiler passes over an overload of the wrong length, and blames it for no mistake. */
export type TooMany = [...Eight, ...Eight, ...Eight]

/** As `NoInfer`, but that one stays around a tuple, and hides its elements from `Parameters`. */
type Uninferred<List> = List extends infer Same extends unknown[] ? Same : never

/** All that a list of middleware is stated to add. */
export type AllAdded<Adds> = Adds extends [infer First, ...infer Rest]
  ? First & AllAdded<Rest>
  : unknown

/** What the middleware before position `Key` is stated to add. */
type AllAddedBefore<Adds, Key> = Adds extends [...infer Earlier, unknown]
  ? Key extends keyof Earlier
    ? AllAddedBefore<Earlier, Key>
    : AllAdded<Earlier>
  : unknown

type Links<OwnParams, State, Env, Adds extends unknown[]> = {
  [Key in keyof Adds]: StateFlow<Adds[Key], State & AllAddedBefore<Adds, Key>> &
    ((
      request: Request,
      ctx: Context<OwnParams, State & AllAdded<Adds>, Env>,
      next: Next,
    ) => Awaitable<Reply>)
}

/** A list of middleware, and what comes `After` it. */
export type StatedChain<OwnParams, State, Env, Adds, After extends unknown[] = []> = Uninferred<
  Adds extends unknown[] ? [...Links<OwnParams, State, Env, Adds>, ...After] : TooMany
>

/** A route's middleware and handler. */
export type StatedCallbacks<OwnParams, State, Env, Adds, Result = Awaitable<Reply>> = Uninferred<
  Adds extends unknown[]
    ? [
        ...Links<OwnParams, State, Env, Adds>,
        (request: Request, ctx: Context<OwnParams, State & AllAdded<Adds>, Env>) => Result,
      ]
    : TooMany
>

/** A route's options, middleware and handler. */
export type StatedRoute<OwnParams, State, Env, Options, Adds, Result = unknown> = Uninferred<
  Adds extends unknown[]
    ? [
        options: Options & KnownOptions<Options, RouteOptions>,
        ...middleware: Links<OwnParams, State, Env, Adds>,
        handler: (
          request: Request,
          ctx: Context<OwnParams, State & AllAdded<Adds>, Env, ValidOf<Options>>,
        ) => Result & Awaitable<ReplyFor<Options>>,
      ]
    : TooMany
>
