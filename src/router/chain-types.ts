import type { Reply } from '../http/reply.ts'
import type { Awaitable } from '../util/awaitable.ts'
import type { DeclaredBy, StateAddedBy } from './define-middleware.ts'
import type { Expected, Or, UnmetKeys } from './hints.ts'
import type { KnownOptions, NoReplyHint, ReplyFor, ReplyHint, ValidOf } from './route-options.ts'
import type { Context, flow, Next, RouteOptions } from './types.ts'

// The types of an argument list such as `(options?, ...middleware, handler)`.
//
// Of each middleware the compiler infers its flow, `(needs) => adds`, which is `unknown` for a plain
// function. `Flows` is a tuple of these.
//
// Where two overloads could take a call, the compiler reports a mistake against both or against the
// wrong one. So the overloads that use these types differ in their number of arguments, and one
// parameter, `FirstArgument`, takes either the options or the first middleware.
//
// A condition `[X] extends [unknown]` always holds. Its other branch is only there to be inferred
// from, which keeps what an argument is apart from what it must be.

/** What a middleware puts in `ctx.state`. */
export type AddedBy<Flow> = [Flow] extends [never]
  ? unknown
  : Flow extends (needs: never) => infer Adds
    ? StateAddedBy<Adds>
    : unknown

/** All that a list of middleware adds. */
export type Added<Flows> = [Flows] extends [never]
  ? unknown
  : Flows extends [infer First, ...infer Rest]
    ? AddedBy<First> & Added<Rest>
    : unknown

/** What the middleware before position `Key` adds. */
type AddedBefore<Flows, Key> = Flows extends [...infer Earlier, unknown]
  ? Key extends keyof Earlier
    ? AddedBefore<Earlier, Key>
    : Added<Earlier>
  : unknown

type DeclarationIn<Flow> = Flow extends (needs: never) => infer Adds ? DeclaredBy<Adds> : never

/**
 * What `defineMiddleware` was told of each middleware, as a union. The condition keeps this name
 * off the union, as a program's declaration files could not import it.
 */
export type DeclaredIn<Flows extends unknown[]> = [Flows] extends [unknown]
  ? { [Key in keyof Flows]: DeclarationIn<Flows[Key]> }[number]
  : never

type MustReply = 'A middleware must return a response, such as that of next().'

type LinkHint<Flow, State> = Flow extends (needs: infer Needs) => unknown
  ? Or<
      `This middleware needs ctx.state.${UnmetKeys<State, Needs>}. Put one that adds it first.`,
      'This middleware needs a ctx.env or a ctx.state that is not here.'
    >
  : `${MustReply} Its ctx must fit the route's.`

/**
 * One middleware, which finds `Before` in the state. All have the same call signature, or the
 * parameters of an inline one would get no types.
 */
interface Link<Flow, Before, Ctx> {
  readonly [flow]?: Flow & ((needs: NoInfer<Before>) => unknown)
  (request: Request, ctx: NoInfer<Ctx>, next: Next): Expected<MustReply, Awaitable<Reply>>
}

type OptionsFirst = Expected<'Options go before the middleware, not after it.', never>

/** Nothing fits this. It has the options' keys so that the compiler blames one with its hint. */
type LateOptions = Record<keyof RouteOptions, OptionsFirst>

/**
 * A list of middleware, in which each must come after those that it needs. `Flows` is `never` while
 * a call such as `rateLimit({ … })` in the list is typed, which then sees `State` and `Env`.
 */
export type Chain<OwnParams, State, Env, Flows extends unknown[], Count = unknown> = [
  Flows,
] extends [never]
  ? Link<unknown, State, Context<OwnParams, State, Env>>[]
  : [Flows] extends [unknown]
    ? {
        [Key in keyof Flows]: Expected<
          LinkHint<Flows[Key], State & AddedBefore<Flows, Key>>,
          | LateOptions
          | Link<
              Flows[Key],
              State & AddedBefore<Flows, Key>,
              Context<OwnParams, State & Added<Flows>, Env>
            >
        >
      }
    : unknown[] & { length: Count }

/** The flows of a list of inline functions, of which the compiler can infer only the `Count`. */
export type InlineFlows<Count, Flows extends unknown[] = []> = unknown extends Count
  ? []
  : Flows['length'] extends Count
    ? Flows
    : InlineFlows<Count, [...Flows, unknown]>

/**
 * A `Chain` that is spread from an array of unknown length. For any other list it has another
 * length than the list, which takes its overload out of the running. `IfEmpty` is for no list.
 */
export type SpreadChain<
  OwnParams,
  State,
  Env,
  Flows extends unknown[],
  IfEmpty extends unknown[] = [],
> = number extends Flows['length']
  ? Chain<OwnParams, State, Env, Flows>
  : Flows extends []
    ? IfEmpty
    : []

/**
 * The argument before a `Chain`: its first middleware, or else an `Alternative` such as options.
 * The condition has the compiler print `Expected`, and not this name.
 */
export type FirstArgument<Alternative, OwnParams, State, Env, First, Rest> = [First] extends [
  unknown,
]
  ? Expected<
      LinkHint<First, State>,
      | Alternative
      | Link<First, State, Context<OwnParams, State & AddedBy<First> & Added<Rest>, Env>>
    >
  : never

/** What follows a route's pattern, where more than the handler does. */
export type OptionsOrMiddleware<Options, OwnParams, State, Env, First, Rest> = FirstArgument<
  KnownOptions<Options, RouteOptions<NoInfer<Context<OwnParams, State, Env>>>>,
  OwnParams,
  State,
  Env,
  First,
  Rest
>

/** What `Options` falls back to where the first argument is a middleware. */
export type NoFunction = object & { call?: never }

/** The options of a route, if it has any. */
export type OptionsIn<Inferred> = 'call' extends keyof Inferred ? unknown : Inferred

/** The rest of a route's arguments: more middleware, then its handler. */
export type Callbacks<OwnParams, State, Env, Flows extends unknown[], Count, Options, Result> = [
  ...Chain<OwnParams, State, Env, Flows, Count>,
  HandlerFor<
    Options,
    Context<OwnParams, State & Added<Flows>, Env, ValidOnceKnown<Options>>,
    Result
  >,
]

/** Options with an inline `onInvalid` are inferred late. Until then, any handler must pass. */
export type NotYetInferred = { name: never }

type ValidOnceKnown<Options> = [Options, keyof Options] extends [NotYetInferred, 'name']
  ? never
  : ValidOf<Options>

/** The arguments of a route with no options: a handler, and perhaps a spread array before it. */
export type PlainCallbacks<OwnParams, State, Env, Flows extends unknown[]> = [
  ...SpreadChain<OwnParams, State, Env, Flows>,
  RouteHandler<NoReplyHint, Context<OwnParams, State, Env>, Awaitable<Reply>>,
]

type RouteHandler<Hint, Ctx, Allowed> = (
  request: Request,
  ctx: NoInfer<Ctx>,
) => Expected<Hint, Allowed>

/**
 * A route's handler. The condition has the compiler settle `Options` first, so that `{ kind: 'a' }`
 * can fit a declared enum.
 */
export type HandlerFor<Options, Ctx, Result> = [Options] extends [unknown]
  ? RouteHandler<ReplyHint<Options, Result>, Ctx, Awaitable<ReplyFor<Options>>>
  : (request: Request, ctx: NoInfer<Ctx>) => Result
