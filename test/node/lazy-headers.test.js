import { inspect } from 'node:util'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { LazyHeaders } from '../../src/node/lazy-headers.ts'
import { runs } from '../support/random-patterns.js'

const anyName = fc.constantFrom('a', 'a', 'A', 'b', 'Set-Cookie', 'cookie', '', 'a b', 'é', 1)
const anyValue = fc.constantFrom('1', '1', 'a b', '2', '', ' a ', 'é', '€', 'a\nb', 'a\n', 0, null)
const anyUse = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom('get', 'has', 'set', 'append', 'delete') },
  fc.constant('getSetCookie'),
)

function outcomeOf(act) {
  try {
    return act()
  } catch (error) {
    return error.name
  }
}

test("lazy headers do all that Node's own do", () => {
  let stayedPlain = 0
  const inits = fc.option(fc.dictionary(anyName.map(String), anyValue, { maxKeys: 2 }), {
    nil: undefined,
    freq: 2,
  })
  const calls = fc.array(fc.tuple(anyUse, anyName, anyValue), { maxLength: 5 })
  const property = fc.property(inits, calls, (init, uses) => {
    function observe(make) {
      const headers = make(init)
      const outcomes = uses.map(([use, ...args]) => outcomeOf(() => headers[use](...args)))
      if (LazyHeaders.linesOf(headers)?.size) stayedPlain++
      const copy = make(headers)
      copy.set('copied', '1')
      return [outcomes, [...copy], [...headers], headers.getSetCookie()]
    }
    expect(outcomeOf(() => observe(LazyHeaders.from))).toEqual(
      outcomeOf(() => observe((given) => new Headers(given))),
    )
  })
  fc.assert(property, runs(3000))
  expect(stayedPlain).toBeGreaterThan(100)
})

test.each(['set', 'append'])('%s without a value throws', (use) => {
  expect(() => LazyHeaders.from()[use]('a')).toThrow(TypeError)
})

test("they pass for Node's own", () => {
  const make = () => LazyHeaders.from({ 'X-A': '1' })
  const copies = [
    new Headers(make()),
    new (make().constructor)(make()),
    new Response(null, { headers: make() }).headers,
    new Request('http://localhost/', { headers: make() }).headers,
  ]
  for (const copy of copies) expect([...copy]).toEqual([['x-a', '1']])
  expect([make() instanceof Headers, `${make()}`]).toEqual([true, '[object Headers]'])
  expect(inspect(make())).toBe(inspect(new Headers({ 'x-a': '1' })))
})
