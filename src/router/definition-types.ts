import type { Reply } from '../http/reply.ts'
import type { Joined, ParamNamesOf, ParamsOf, Trimmed } from '../pattern/param-types.ts'
import type { RoutePattern } from '../pattern/pattern.ts'
import type { Awaitable } from '../util/awaitable.ts'
import type {
  Added,
  AddedBy,
  Callbacks,
  Chain,
  DeclaredIn,
  FirstArgument,
  HandlerFor,
  InlineFlows,
  NoFunction,
  NotYetInferred,
  OptionsIn,
  OptionsOrMiddleware,
  SpreadChain,
} from './chain-types.ts'
import type { Expected } from './hints.ts'
import type { KnownOptions, NoReplyHint } from './route-options.ts'
import type { AllAdded, StatedCallbacks, StatedChain, StatedRoute } from './stated-types.ts'
import type { Context, GroupOptions, Handler, Middleware, RouteOptions } from './types.ts'

declare const needs: unique symbol
declare const contract: unique symbol

/** A prefix and middleware that a list of routes shares. */
export interface RouteGroup {
  readonly prefix: string
  readonly options?: GroupOptions | undefined
  readonly middleware: readonly Middleware[]
}

/** A route as a value, for `add`. `Env` and `State` are what it needs of the router. */
export interface RouteDefinition<Env = unknown, State = object> {
  readonly method: string | readonly string[]
  readonly pattern: RoutePattern
  readonly options: RouteOptions
  readonly middleware: readonly Middleware[]
  readonly handler: Handler
  /** The groups that it stands in, from the outside in. */
  readonly groups?: readonly RouteGroup[] | undefined
  readonly [needs]?: (env: Env, state: State) => void
  readonly [contract]?: Contract<unknown>
}

/**
 * What `defineRoute` gives: a definition whose type tells the client all about it. `Declared` is
 * what its middleware declares, and `OuterParams` names the params that it expects of a prefix.
 */
export interface DefinedRoute<
  Method = string,
  Path = string,
  Options = unknown,
  Result = unknown,
  Env = unknown,
  State = object,
  Declared = unknown,
  OuterParams = unknown,
> extends RouteDefinition<Env, State> {
  /** Answers as a router with only this route would, for a unit test. */
  fetch(request: Request, ...runtimeArgs: unknown[]): Promise<Response>
  readonly [contract]?: Contract<Method, Path, Options, Result, Declared, OuterParams>
}

/** What the types know of a route. */
export interface Contract<
  Method = string,
  Path = unknown,
  Options = unknown,
  Result = unknown,
  Declared = unknown,
  OuterParams = unknown,
> {
  method: Method
  path: Path
  options: Options
  result: Result
  declared: Declared
  outerParams: OuterParams
}

/** The contracts of routes. Only those of defined routes tell anything. */
export type ContractOf<Route extends RouteDefinition<never, never>> = NonNullable<
  Route[typeof contract]
>

/** `defineRoute`, for routes that need an `Env`, a `State` or the params of a `Prefix`. */
export interface DefineRoute<Env = unknown, State = object, Prefix extends string = ''> {
  // The commonest call comes first, as it takes a fraction of the compiler's work.
  <
    Method extends string,
    const Pattern extends RoutePattern,
    Result extends Expected<NoReplyHint, Awaitable<Reply>>,
  >(
    method: Method | readonly Method[],
    pattern: Pattern,
    handler: (request: Request, ctx: Context<ParamsOf<Pattern, Prefix>, State, Env>) => Result,
  ): DefinedRoute<Method, Pattern, unknown, Result, Env, State, never, ParamNamesOf<Prefix>>
  <
    Method extends string,
    const Pattern extends RoutePattern,
    First,
    Result,
    Count,
    _1,
    Options extends NoFunction = NotYetInferred,
    Rest extends unknown[] = InlineFlows<Count>,
  >(
    method: Method | readonly Method[],
    pattern: Pattern,
    first: OptionsOrMiddleware<Options, ParamsOf<Pattern, Prefix>, State, Env, First, Rest>,
    ...rest: Callbacks<
      ParamsOf<Pattern, Prefix>,
      State & AddedBy<First>,
      Env,
      Rest,
      Count,
      Options,
      Result
    >
  ): DefinedRoute<
    Method,
    Pattern,
    OptionsIn<Options>,
    Result,
    Env,
    State,
    DeclaredIn<[First, ...Rest]>,
    ParamNamesOf<Prefix>
  >
  // These three are for calls that state their types. See stated-types.ts.
  <Method extends string, Pattern extends RoutePattern, Options, Result>(
    method: Method | readonly Method[],
    pattern: Pattern,
    ...rest: StatedRoute<
      ParamsOf<Pattern, Prefix>,
      State,
      Env,
      Options,
      [Options] extends [object] ? [] : unknown,
      Result
    >
  ): DefinedRoute<Method, Pattern, Options, Result, Env, State, never, ParamNamesOf<Prefix>>
  <Method extends string, Pattern extends RoutePattern, Options extends RouteOptions, Adds, Result>(
    method: Method | readonly Method[],
    pattern: Pattern,
    ...rest: StatedRoute<ParamsOf<Pattern, Prefix>, State, Env, Options, Adds, Result>
  ): DefinedRoute<Method, Pattern, Options, Result, Env, State, never, ParamNamesOf<Prefix>>
  <Method extends string, Pattern extends RoutePattern, Adds, Result extends Awaitable<Reply>>(
    method: Method | readonly Method[],
    pattern: Pattern,
    ...callbacks: StatedCallbacks<ParamsOf<Pattern, Prefix>, State, Env, Adds, Result>
  ): DefinedRoute<Method, Pattern, unknown, Result, Env, State, never, ParamNamesOf<Prefix>>
  <
    Method extends string,
    const Pattern extends RoutePattern,
    Result,
    _1,
    _2,
    _3,
    Flows extends unknown[] = [unknown],
  >(
    method: Method | readonly Method[],
    pattern: Pattern,
    ...callbacks: [
      ...SpreadChain<ParamsOf<Pattern, Prefix>, State, Env, Flows, [unknown]>,
      HandlerFor<unknown, Context<ParamsOf<Pattern, Prefix>, State, Env>, Result>,
    ]
  ): DefinedRoute<
    Method,
    Pattern,
    unknown,
    Result,
    Env,
    State,
    DeclaredIn<Flows>,
    ParamNamesOf<Prefix>
  >
}

/** What is still needed of `State` once middleware has added `Provided`. */
export type Unmet<State, Provided> = Provided extends State
  ? object
  : { [Key in keyof State as Provided extends Pick<State, Key> ? never : Key]: State[Key] }

/** Each of the routes as it stands in a group, whose middleware adds `Provided`. */
export type Grouped<Route, Prefix extends string, Provided, GroupEnv, GroupState, GroupDeclared> =
  Route extends DefinedRoute<
    infer Method,
    infer Path,
    infer Options,
    infer Result,
    infer Env,
    infer State,
    infer Declared,
    infer OuterParams
  >
    ? DefinedRoute<
        Method,
        Joined<Prefix, Path>,
        Options,
        Result,
        Env & GroupEnv,
        Unmet<State, Provided> & GroupState,
        Declared | GroupDeclared,
        Exclude<OuterParams, ParamNamesOf<Prefix>>
      >
    : Route

/** `defineGroup`, for middleware that needs an `Env` or a `State`. */
export interface DefineGroup<Env = unknown, State = object> {
  <
    const Prefix extends string,
    Options,
    First,
    Route extends RouteDefinition<never, never>,
    Count,
    Rest extends unknown[] = InlineFlows<Count>,
  >(
    prefix: Prefix,
    first: FirstArgument<
      KnownOptions<Options, GroupOptions>,
      ParamsOf<Trimmed<Prefix>>,
      State,
      Env,
      First,
      Rest
    >,
    ...rest: [
      ...Chain<ParamsOf<Trimmed<Prefix>>, State & AddedBy<First>, Env, Rest, Count>,
      readonly Route[],
    ]
  ): Grouped<
    Route,
    Trimmed<Prefix>,
    AddedBy<First> & Added<Rest>,
    Env,
    State,
    DeclaredIn<[First, ...Rest]>
  >[]
  // For a call that states its types. See stated-types.ts.
  <Prefix extends string, Adds, Route extends RouteDefinition<never, never>>(
    prefix: Prefix,
    ...rest: StatedChain<ParamsOf<Trimmed<Prefix>>, State, Env, Adds, [readonly Route[]]>
  ): Grouped<Route, Trimmed<Prefix>, AllAdded<Adds>, Env, State, never>[]
  <
    const Prefix extends string,
    Route extends RouteDefinition<never, never>,
    _1,
    _2,
    Flows extends unknown[] = [unknown],
  >(
    prefix: Prefix,
    ...rest: [...SpreadChain<ParamsOf<Trimmed<Prefix>>, State, Env, Flows>, readonly Route[]]
  ): Grouped<Route, Trimmed<Prefix>, unknown, Env, State, DeclaredIn<Flows>>[]
}
