// Kept apart from the schemas, so that the errors page can import these values without zod.
export const GROUP_SORTS = ["count", "newest", "rising", "users"] as const;
export type GroupSort = (typeof GROUP_SORTS)[number];

/** `open` includes regressed groups. */
export const GROUP_FILTERS = ["open", "resolved", "ignored", "all"] as const;
export type GroupFilter = (typeof GROUP_FILTERS)[number];
