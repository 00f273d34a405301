import type { Params } from '../pattern/params.ts'
import type { Context, Middleware } from '../router/types.ts'
import type { Awaitable } from '../util/awaitable.ts'
import { checkOptionNames } from '../util/checks.ts'
import { type Html, html } from './html.ts'

/** What a view and its layout are told. `request` and `ctx` come from `renderer`. */
export interface Page<State = object, Env = unknown> {
  readonly title: string
  readonly request: Request
  readonly ctx: Context<Params, State, Env>
}

/** What is known without `renderer`. A view or layout that needs no more works with both. */
type Titled = Pick<Page, 'title'>

/** Turns a model into the content of a page. */
export type View<Model, Known = Titled> = (model: Model, page: Known) => Awaitable<Html>

/** Puts a document around the content of a page. */
export type Layout<Known = Titled> = (content: Html, page: Known) => Awaitable<Html>

/** Options of `render`. Those given to `renderer` are the defaults of its `state.render`. */
export interface RenderOptions<Known = Titled> {
  /** Replaces the default layout. `false` leaves the content as it is. */
  layout?: Layout<Known> | false | undefined
  /** Reaches the view and the layout as `page.title`. Default: `''`. */
  title?: string | undefined
}

/** Renders a view with its model, inside a layout. */
export type Render<Known = Titled> = <Model>(
  view: View<Model, Known>,
  model: Model,
  options?: RenderOptions<Known>,
) => Html

const defaultLayout: Layout = (content, { title }) => html`<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
</head>
<body>${content}</body>
</html>`

function checkLayout(layout: unknown, caller: string): void {
  if (layout !== undefined && layout !== false && typeof layout !== 'function') {
    throw new TypeError(`${caller}: layout is a function (content, page) => html\`…\`, or false.`)
  }
}

function renderPage<Model, Known extends Titled>(
  view: View<Model, Known>,
  model: Model,
  page: Known,
  layout: Layout<Known> | false = defaultLayout,
): Html {
  if (typeof view !== 'function') {
    throw new TypeError('render: a view is a function (model) => html`…`. Pass it uncalled.')
  }
  checkLayout(layout, 'render')
  // Wrapped, so that an async result is awaited and a plain string is escaped.
  const content = html`${view(model, page)}`
  return layout ? html`${layout(content, page)}` : content
}

/**
 * Renders a view with its model, inside a layout. For views that need the request, see `renderer`.
 *
 * @example
 * const profile = (user: User) => html`<p>${user.name}</p>`
 * app.get('/me', () => render(profile, { name: 'Ada' }, { title: 'Profile' }))
 */
export const render: Render = (view, model, { layout, title = '' } = {}) =>
  renderPage(view, model, { title }, layout)

/**
 * Middleware that adds `state.render`: a `render` with these defaults, whose views see the request.
 *
 * @example
 * const app = createRouter().use(renderer({ layout, title: 'Shop' }))
 * app.get('/me', (_, { state }) => state.render(profile, { name: 'Ada' }))
 */
export function renderer<State = object, Env = unknown>(
  defaults: RenderOptions<Page<State, Env>> = {},
): Middleware<{ render: Render<Page<State, Env>> }, State, Env> {
  if (typeof defaults !== 'object') throw new TypeError('renderer: pass options, as in { layout }.')
  checkOptionNames('renderer', defaults, { layout: true, title: true })
  checkLayout(defaults.layout, 'renderer')
  return function renderer(request, ctx, next) {
    ctx.state.render = (view, model, options = {}) => {
      const { layout = defaults.layout, title = defaults.title ?? '' } = options
      return renderPage(view, model, { title, request, ctx }, layout)
    }
    return next()
  }
}
