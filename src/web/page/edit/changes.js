// How a dialog tells the rest of the page what it has changed.

/**
 * Tells of `access`, when the user signs in or out, and of `saved`, whose detail is a {@link Saved}.
 * @typedef {{text: string, goTo?: string}} Saved a sentence for the user, and the view that shows the result
 */
export const changes = new EventTarget();
