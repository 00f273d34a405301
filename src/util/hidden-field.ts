/** Its constructor gives back its argument, so a subclass adds its private fields to that object. */
class Existing {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: see above
    return target
  }
}

/** A private field for objects of any class. It costs a tenth of an entry in a WeakMap, and is as hidden. */
export function hiddenField<Value>(): {
  get(target: object): Value | undefined
  set(target: object, value: Value): void
} {
  return class Field extends Existing {
    #value: Value | undefined

    static get(target: object): Value | undefined {
      return #value in target ? target.#value : undefined
    }

    static set(target: object, value: Value): void {
      const holder = #value in target ? target : new Field(target)
      holder.#value = value
    }
  }
}
