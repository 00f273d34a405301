import { expectTypeOf } from 'vitest'
import { createRouter, type Middleware } from 'waypost'
import {
  type Html,
  html,
  type Layout,
  type Page,
  raw,
  render,
  renderer,
  sendHtml,
  type View,
} from 'waypost/html'

const Card = async (name: string) => html`<p>${name}</p>`
const template = html`${[1, null, Card('a'), [raw('<hr>')]]}`
expectTypeOf(await Promise.resolve(template)).toEqualTypeOf<Html>()
// @ts-expect-error An object has no obvious text.
html`${{ name: 'a' }}`
// @ts-expect-error A component must be called.
html`${Card}`
// @ts-expect-error Ready HTML goes through raw.
sendHtml('<p>')

const profile = (user: { name: string }) => html`${user.name}`
render(profile, { name: 'a' }, { layout: (content, { title }) => html`${title}${content}` })
// @ts-expect-error The model must fit the view.
render(profile, { name: 1 })

const needsRequest: View<null, Page> = (_model, { request }) => html`${request.url}`
// @ts-expect-error Only renderer knows the request.
render(needsRequest, null)

type SignedIn = { user: string }
declare const requireUser: Middleware<SignedIn>
const layout: Layout<Page<SignedIn>> = (content, { ctx }) => html`${ctx.state.user}${content}`

createRouter()
  .use(requireUser, renderer({ layout }))
  .get('/a', (_, { state }) => state.render(needsRequest, null))
  .get('/b', (_, { state }) => sendHtml(state.render(profile, { name: state.user }), 201))
// @ts-expect-error The layout needs a user.
createRouter().use(renderer({ layout }))
createRouter()
  .use(renderer())
  .notFound((_, { state }) => state.render(needsRequest, null, { layout: false }))

// An inline view learns its model from the one that is given.
render(
  (model, { title }) => {
    expectTypeOf(model).toEqualTypeOf<{ name: string }>()
    return html`${title}${model.name}`
  },
  { name: 'a' },
)
declare const maybe: string | null
render((model) => html`${expectTypeOf(model).toEqualTypeOf<string | null>()}`, maybe)
createRouter()
  .use(renderer())
  .get('/', (_, { state }) => state.render((names) => html`${names.join()}`, ['a']))

// A view with a type of its own decides.
render((model: { kind: 'a' | 'b'; pair: [1, 2] }) => html`${model.kind}`, {
  kind: 'a',
  pair: [1, 2],
})
render((model: { show(n: number): string }) => html`${model.show(1)}`, { show: (n) => n.toFixed() })
// @ts-expect-error The model lacks a field.
render(profile, {})
// @ts-expect-error The model may be missing.
render(profile, maybe ? { name: maybe } : undefined)
// @ts-expect-error An optional field is misspelt.
render((model: { name: string; bio?: string }) => html`${model.bio}`, { name: 'a', boi: 'b' })
