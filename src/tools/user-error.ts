/** A mistake that the user can mend. The command line prints its message, and no stack. */
export class UserError extends Error {
  override readonly name = "UserError";
}
