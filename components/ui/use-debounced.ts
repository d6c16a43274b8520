import { useEffect, useState } from "react";

/** A value once it has stopped changing, so that the server is not asked at every key. */
export function useDebounced<T>(value: T, pauseMs = 350): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), pauseMs);
    return () => clearTimeout(timer);
  }, [value, pauseMs]);
  return settled;
}
