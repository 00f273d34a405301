import { isBun, isDeno } from '../runtime/platform.ts'

// Node's web classes are slow to make and to use, so the server has cheap stand-ins for some.

/** Node uses these objects through their public members. Bun and Deno read them from the inside. */
export const takesStandIns = (): boolean => !isBun() && !isDeno()

/** Makes a stand-in an instance of a native class, whose other members lead to `realOf` it. */
export function standInFor<StandIn extends object>(
  native: object,
  prototype: StandIn,
  realOf: (standIn: StandIn) => object,
): void {
  for (const name of Reflect.ownKeys(native)) {
    const { get, value } = Object.getOwnPropertyDescriptor(native, name) as PropertyDescriptor
    if (Object.hasOwn(prototype, name) || !(get || typeof value === 'function')) continue
    function forward(this: StandIn, ...args: unknown[]) {
      return Reflect.apply(get ?? value, realOf(this), args)
    }
    Object.defineProperty(
      prototype,
      name,
      get ? { get: forward } : { value: forward, writable: true },
    )
  }
  Object.setPrototypeOf(prototype, native)
  // For libraries that copy with `new headers.constructor(headers)`
  prototype.constructor = native.constructor
}
