// The plain data about requests that goes into `Analysis` and comes out of it.

import type { Region } from "../answers";

/** A GET request to the site of a project. */
export interface RequestTarget {
  /** The project's folder, or one inside it. */
  readonly folder: string;
  /** A path such as `/books/?page=2`, or a whole URL. */
  readonly url: string;
  /** The name of the user who is signed in. */
  readonly user?: string;
  /** Where the URL's keys are made up: those that find no stored row are replaced. */
  readonly template?: PathTemplate;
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

/** A path with `%(name)s` for each parameter, and a made-up value for each. */
export interface PathTemplate {
  readonly path: string;
  readonly values: readonly (readonly [name: string, value: string])[];
}

/** A pattern of a site's URLs that answers GET. */
export interface Route {
  /** As it is written, such as `/books/<int:pk>/`. */
  readonly pattern: string;
  readonly name?: string;
  /** The dotted name of its function, its class or its `ModelAdmin`. */
  readonly view: string;
  /** The name in that `def` or `class`, where it is the project's own. */
  readonly region?: Region;
  /** A path that it matches. Absent where none could be made up. */
  readonly url?: string;
  /** Present where that path has made-up parts. */
  readonly template?: PathTemplate;
}

export interface Routes {
  readonly routes: readonly Route[];
  /** Why there are none. */
  readonly problem?: string;
}
