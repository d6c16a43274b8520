import { useEffect, useState } from "react";

/** A value once it has stopped changing for `pauseMs`, so that typing does not send a request for every key. */
export function useDebounced<T>(value: T, pauseMs = 350): T {
  const [debounced, setDebounced] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setDebounced(value), pauseMs);
    return () => clearTimeout(timer);
  }, [value, pauseMs]);
  return debounced;
}
