/** Reads sources into a store. */
export interface Ingest {
  /** Loads files, folders and globs, and resolves once what they hold now is searchable. Following goes on after. */
  loadPaths(paths: string[], options: { follow: boolean }): Promise<void>;
  /** Loads one source until its bytes end. `name` stands for its path. A quiet stream's lines are not held back. */
  loadStream(name: string, bytes: AsyncIterable<Uint8Array>): Promise<void>;
  /** Stores what has been read, and stops. */
  close(): Promise<void>;
}
