// The plain data about requests that goes into `Analysis` and comes out of it.

/** A GET request to the site of a project. */
export interface RequestTarget {
  /** The project's folder, or one inside it. */
  readonly folder: string;
  /** A path such as `/books/?page=2`, or a whole URL. */
  readonly url: string;
  /** The name of the user who is signed in. */
  readonly user?: string;
}

/** How a site has answered. */
export interface ResponseFacts {
  readonly url: string;
  /** Absent where the view was not followed to its end. */
  readonly status?: number;
  /** Where it redirects to. */
  readonly location?: string;
  /** Absent for an anonymous visitor. */
  readonly user?: string;
}
