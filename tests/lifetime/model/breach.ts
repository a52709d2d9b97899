// Nothing in this folder imports anything of the product's.

/** A promise was broken. `check` names which. */
export class Breach extends Error {
  constructor(
    readonly check: string,
    message: string,
    /** The history of this donor is printed. */
    readonly email?: string,
  ) {
    super(message);
  }
}
