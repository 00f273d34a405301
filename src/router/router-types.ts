import type { HrefParams, HrefQuery } from '../pattern/href.ts'
import type { ParamNamesOf, ParamsOf, Trimmed } from '../pattern/param-types.ts'
import type { Params } from '../pattern/params.ts'
import type { RoutePattern } from '../pattern/pattern.ts'
import type { Awaitable } from '../util/awaitable.ts'
import type {
  Added,
  AddedBy,
  Callbacks,
  Chain,
  DeclaredIn,
  FirstArgument,
  InlineFlows,
  NoFunction,
  NotYetInferred,
  OptionsOrMiddleware,
  PlainCallbacks,
  SpreadChain,
} from './chain-types.ts'
import type { RouteDefinition } from './definition-types.ts'
import type { KnownOptions } from './route-options.ts'
import type { FactIf, MountCheck, PrefixCheck } from './router-facts.ts'
import type { AllAdded, StatedCallbacks, StatedChain, StatedRoute } from './stated-types.ts'
import type { EnvVars, ErrorHandler, GroupOptions, Handler, Route, RouteOptions } from './types.ts'

// The overloads with `Adds` are for calls that state their types. See stated-types.ts.

/** The type of `app.get` and the like. */
export interface AddRoute<Env, State, Prefix extends string, Result> {
  <
    const Pattern extends RoutePattern,
    First,
    Returned,
    Count,
    Options extends NoFunction = NotYetInferred,
    Rest extends unknown[] = InlineFlows<Count>,
  >(
    pattern: Pattern,
    first: OptionsOrMiddleware<Options, ParamsOf<Pattern, Prefix>, State, Env, First, Rest>,
    ...rest: Callbacks<
      ParamsOf<Pattern, Prefix>,
      State & AddedBy<First>,
      Env,
      Rest,
      Count,
      Options,
      Returned
    >
  ): Result
  <Pattern extends RoutePattern, Options extends RouteOptions, Adds>(
    pattern: Pattern,
    ...rest: StatedRoute<ParamsOf<Pattern, Prefix>, State, Env, Options, Adds>
  ): Result
  <Pattern extends RoutePattern, Adds>(
    pattern: Pattern,
    ...callbacks: StatedCallbacks<ParamsOf<Pattern, Prefix>, State, Env, Adds>
  ): Result
  <const Pattern extends RoutePattern, _1, _2, _3, Flows extends unknown[] = [unknown]>(
    pattern: Pattern,
    ...callbacks: PlainCallbacks<ParamsOf<Pattern, Prefix>, State, Env, Flows>
  ): Result
}

/** `app.route(pattern).get` and the like. */
interface AddMethod<OwnParams, State, Env> {
  <
    First,
    Returned,
    Count,
    Options extends NoFunction = NotYetInferred,
    Rest extends unknown[] = InlineFlows<Count>,
  >(
    first: OptionsOrMiddleware<Options, OwnParams, State, Env, First, Rest>,
    ...rest: Callbacks<OwnParams, State & AddedBy<First>, Env, Rest, Count, Options, Returned>
  ): RouteMethods<OwnParams, State, Env>
  <Options extends RouteOptions, Adds>(
    ...rest: StatedRoute<OwnParams, State, Env, Options, Adds>
  ): RouteMethods<OwnParams, State, Env>
  <Adds>(
    ...callbacks: StatedCallbacks<OwnParams, State, Env, Adds>
  ): RouteMethods<OwnParams, State, Env>
  <_1, _2, _3, Flows extends unknown[] = [unknown]>(
    ...callbacks: PlainCallbacks<OwnParams, State, Env, Flows>
  ): RouteMethods<OwnParams, State, Env>
}

type MethodName = 'get' | 'post' | 'put' | 'patch' | 'delete' | 'head' | 'options' | 'all'

/** What `app.route(pattern)` gives. */
export type RouteMethods<OwnParams, State, Env> = {
  readonly [Name in MethodName]: AddMethod<OwnParams, State, Env>
}

/** A router, or else a group. */
type Scope<Env, State, Prefix extends string, Facts, IsRouter> = IsRouter extends true
  ? Router<Env, State, Facts>
  : Group<Env, State, Prefix, Facts>

/** The fact of a group whose callback gives the group back, and so tells of its routes. */
type GroupFact<Returned, Declared> = typeof facts extends keyof Returned
  ? FactIf<FactsOf<Returned>, { group: FactsOf<Returned> | { declared: Declared } }>
  : never

/** The type of `app.group`. It gives `Result`, unless there is more for the client to know. */
export interface AddGroup<Env, State, Prefix extends string, Result> {
  <
    const Inner extends string,
    Options,
    First,
    Returned,
    Count,
    Rest extends unknown[] = InlineFlows<Count>,
  >(
    prefix: Inner,
    first: FirstArgument<
      KnownOptions<Options, GroupOptions>,
      ParamsOf<Trimmed<Inner>, Prefix>,
      State,
      Env,
      First,
      Rest
    >,
    ...rest: [
      ...Chain<ParamsOf<Trimmed<Inner>, Prefix>, State & AddedBy<First>, Env, Rest, Count>,
      (
        group: NoInfer<
          Group<Env, State & AddedBy<First> & Added<Rest>, `${Prefix}${Trimmed<Inner>}`>
        >,
      ) => Returned,
    ]
  ): AfterGroup<Result, Env, State, Prefix, GroupFact<Returned, DeclaredIn<[First, ...Rest]>>>
  <Inner extends string, Adds>(
    prefix: Inner,
    ...rest: StatedChain<
      ParamsOf<Trimmed<Inner>, Prefix>,
      State,
      Env,
      Adds,
      [(group: Group<Env, State & AllAdded<Adds>, `${Prefix}${Trimmed<Inner>}`>) => unknown]
    >
  ): Result
  <const Inner extends string, Returned, _1, Flows extends unknown[] = [unknown]>(
    prefix: Inner,
    ...rest: [
      ...SpreadChain<ParamsOf<Trimmed<Inner>, Prefix>, State, Env, Flows>,
      (group: NoInfer<Group<Env, State, `${Prefix}${Trimmed<Inner>}`>>) => Returned,
    ]
  ): AfterGroup<Result, Env, State, Prefix, GroupFact<Returned, DeclaredIn<Flows>>>
}

/** Reads the rest from the scope, so that a program can name `AddGroup` without knowing of facts. */
type AfterGroup<Same, Env, State, Prefix extends string, New> = Learned<
  Same,
  Env,
  State,
  Prefix,
  FactsOf<Same>,
  Same extends { fetch: unknown } ? true : false,
  New
>

/** The `Same` scope, or where there is a new fact, one that has it. */
type Learned<Same, Env, State, Prefix extends string, Facts, IsRouter, New> = [New] extends [never]
  ? Same
  : InPlaceOf<Same, Scope<Env, State, Prefix, Facts | New, IsRouter>>

/**
 * `Next` where nothing of `Self` is lost by that, and else `Self`, such as an interface that extends
 * `Router`. Both branches are a `Self`, so this also fits where that is a type parameter.
 */
type InPlaceOf<Self, Next> = [keyof Self, Next] extends [keyof Next, infer Fitting extends Self]
  ? Fitting
  : Self

/** The params and state that `use` shows to middleware, after a first argument that may be a prefix. */
type ChainOfUse<
  Given,
  Env,
  State,
  Prefix extends string,
  IsRouter,
  First,
  Rest extends unknown[],
  Count,
> = Chain<
  Given extends string ? ParamsOf<Trimmed<Given>, Prefix> : Params & ParamsOf<'', Prefix>,
  // Middleware for a prefix also runs for the routes of other groups, which lack this one's state.
  (IsRouter extends true ? State : Given extends string ? Partial<State> : State) & AddedBy<First>,
  Env,
  Rest,
  Count
>

declare const facts: unique symbol

/** Carries `Facts` without using them, so that routers which differ only in those fit each other. */
interface Knowing<_Facts> {
  readonly isKnown?: true
}

/** The `Facts` of a router or a group. */
export type FactsOf<App> = App extends { readonly [facts]?: Knowing<infer Facts> } ? Facts : never

type FetchHandler = (request: Request, ...runtimeArgs: never[]) => Awaitable<Response>

/** Options of `mount`. */
export interface MountOptions {
  /** Gives a fetch handler the whole path, prefix included. Default: `false`. */
  keepPrefix?: boolean | undefined
}

/** What a router and a group have in common: the methods that declare things. */
interface Declarations<Env, State, Prefix extends string, Facts, IsRouter> {
  readonly [facts]?: Knowing<Facts>

  /** Adds a GET route, which also answers HEAD. */
  readonly get: AddRoute<Env, State, Prefix, this>
  /** Adds a POST route. */
  readonly post: AddRoute<Env, State, Prefix, this>
  /** Adds a PUT route. */
  readonly put: AddRoute<Env, State, Prefix, this>
  /** Adds a PATCH route. */
  readonly patch: AddRoute<Env, State, Prefix, this>
  /** Adds a DELETE route. */
  readonly delete: AddRoute<Env, State, Prefix, this>
  /** Adds a HEAD route, in place of the GET route's answer. */
  readonly head: AddRoute<Env, State, Prefix, this>
  /** Adds an OPTIONS route, in place of the automatic 204. */
  readonly options: AddRoute<Env, State, Prefix, this>
  /** Adds a route for every method that has no route of its own on the pattern. */
  readonly all: AddRoute<Env, State, Prefix, this>

  /** Adds a route for any methods, custom ones too. */
  on<
    const Pattern extends RoutePattern,
    First,
    Returned,
    Count,
    Options extends NoFunction = NotYetInferred,
    Rest extends unknown[] = InlineFlows<Count>,
  >(
    methods: string | readonly string[],
    pattern: Pattern,
    first: OptionsOrMiddleware<Options, ParamsOf<Pattern, Prefix>, State, Env, First, Rest>,
    ...rest: Callbacks<
      ParamsOf<Pattern, Prefix>,
      State & AddedBy<First>,
      Env,
      Rest,
      Count,
      Options,
      Returned
    >
  ): this
  on<Pattern extends RoutePattern, Options extends RouteOptions, Adds>(
    methods: string | readonly string[],
    pattern: Pattern,
    ...rest: StatedRoute<ParamsOf<Pattern, Prefix>, State, Env, Options, Adds>
  ): this
  on<Pattern extends RoutePattern, Adds>(
    methods: string | readonly string[],
    pattern: Pattern,
    ...callbacks: StatedCallbacks<ParamsOf<Pattern, Prefix>, State, Env, Adds>
  ): this
  on<const Pattern extends RoutePattern, _1, _2, _3, Flows extends unknown[] = [unknown]>(
    methods: string | readonly string[],
    pattern: Pattern,
    ...callbacks: PlainCallbacks<ParamsOf<Pattern, Prefix>, State, Env, Flows>
  ): this

  /** Adds several methods on one pattern: `route('/notes').get(list).post(create)`. */
  route<const Pattern extends RoutePattern>(
    pattern: Pattern,
  ): RouteMethods<ParamsOf<Pattern, Prefix>, State, Env>

  /** Adds routes that `defineRoute` made. Gives back the same scope, whose type tells the client of them. */
  add<Routes extends RouteDefinition<Env, State>>(
    routes: (Routes | readonly Routes[]) & NoInfer<PrefixCheck<Routes, ParamNamesOf<Prefix>>>,
  ): Learned<this, Env, State, Prefix, Facts, IsRouter, { routes: Routes; under: Prefix }>
  /**
   * @deprecated These routes expect params of a prefix that they are not under, so those will be
   * `undefined`. Put them in a `defineGroup` with the prefix that `definersFor` was given.
   */
  add<Routes extends RouteDefinition<Env, State>>(
    routes: Routes | readonly Routes[],
  ): Learned<this, Env, State, Prefix, Facts, IsRouter, { routes: Routes; under: Prefix }>

  /**
   * Adds middleware to this scope, and gives back the same scope with the state typed. After a
   * prefix, adds it for every request at or under that, whichever route answers.
   */
  use<Given extends string | object, First, Count, Rest extends unknown[] = InlineFlows<Count>>(
    first: FirstArgument<
      [Given] extends [unknown] ? string : Given,
      Params & ParamsOf<'', Prefix>,
      State,
      Env,
      First,
      Rest
    >,
    ...rest: ChainOfUse<Given, Env, State, Prefix, IsRouter, First, Rest, Count>
  ): Given extends string
    ? Learned<
        this,
        Env,
        State,
        Prefix,
        Facts,
        IsRouter,
        FactIf<
          DeclaredIn<Rest>,
          { declared: DeclaredIn<Rest>; guarding: `${Prefix}${Trimmed<Given>}` }
        >
      >
    : Scope<
        Env,
        State & AddedBy<First> & Added<Rest>,
        Prefix,
        Facts | { adds: AddedBy<First> & Added<Rest>; declared: DeclaredIn<[First, ...Rest]> },
        IsRouter
      >
  use<Inner extends string, Adds>(
    prefix: Inner,
    ...middleware: StatedChain<
      ParamsOf<Trimmed<Inner>, Prefix>,
      IsRouter extends true ? State : Partial<State>,
      Env,
      Adds
    >
  ): this
  use<Adds>(
    ...middleware: StatedChain<Params & ParamsOf<'', Prefix>, State, Env, Adds>
  ): Scope<Env, State & AllAdded<Adds>, Prefix, Facts | { adds: AllAdded<Adds> }, IsRouter>
  use<_1, _2, _3, Flows extends unknown[] = [unknown]>(
    ...middleware: SpreadChain<Params & ParamsOf<'', Prefix>, State, Env, Flows>
  ): Scope<Env, State, Prefix, Facts | { declared: DeclaredIn<Flows> }, IsRouter>

  /** Opens a nested scope, with a prefix, options and middleware of its own. */
  readonly group: AddGroup<Env, State, Prefix, this>

  /** Adds another router as a scope, or hands a fetch handler all under a prefix, with the prefix removed. */
  mount<App extends FetchHandler | { fetch: FetchHandler }>(
    prefix: string,
    app: App &
      NoInfer<
        App extends Router<infer InnerEnv, infer InnerState, infer InnerFacts>
          ? MountCheck<Env, State, InnerEnv, InnerState, InnerFacts>
          : unknown
      >,
    options?: MountOptions,
  ): this
  /**
   * @deprecated This router needs an `Env` or a `State` that is missing here, so its handlers will
   * find `undefined`. Add the middleware that it needs first, or name its `Env` in `createRouter`.
   */
  mount(prefix: string, app: FetchHandler | { fetch: FetchHandler }, options?: MountOptions): this

  /** Answers where no route matches a path in this scope. */
  notFound(handler: Handler<ParamsOf<'', Prefix>, State, Env>): this
  /** Answers where a path matches but its method does not. The router adds `Allow`. */
  methodNotAllowed(handler: Handler<Params, State, Env>): this
  /** Answers for what this scope's handlers and middleware throw. */
  onError(handler: ErrorHandler<State, Env>): this
}

/** A nested scope of a router. `Facts` is what the compiler has learned of it, for the client. */
export interface Group<Env = EnvVars, State = object, Prefix extends string = '', Facts = never>
  extends Declarations<Env, State, Prefix, Facts, false> {}

/** A router. Its methods need no `this`. `Facts` is what the compiler has learned of it, for the client. */
export interface Router<Env = EnvVars, State = object, Facts = never>
  extends Declarations<Env, State, '', Facts, true> {
  /** The entry point for every runtime. It never throws, and is synchronous where the route is. */
  fetch(request: Request, ...runtimeArgs: unknown[]): Awaitable<Response>
  /** `fetch` for tests: takes a path, and always gives a promise. */
  request(input: string | URL | Request, init?: RequestInit, env?: Env): Promise<Response>
  /** The route that would answer, without running it. Throws an `HttpError` for a URL that `fetch` refuses. */
  resolve(method: string, url: string | URL): { route: Route; params: Params } | null
  /** The URL of a named route. Throws where that URL would not lead back to the route. */
  href(name: string, params?: HrefParams, query?: HrefQuery): string
  /** Every route, in the order added, one for each method. */
  list(): Route[]
}
