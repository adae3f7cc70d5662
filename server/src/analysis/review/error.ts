/** A question that has no answer, such as for a bad ref. The message names the cause, and is meant for the user. */
export class ReviewError extends Error {}
