"use client";
import clsx from "clsx";
import { useEffect, useState } from "react";

interface Toast {
  message: string;
  failed: boolean;
}

const EVENT = "spoor:toast";

/** Shows a toast for a few seconds. */
export function notify(message: string, failed = false): void {
  dispatchEvent(new CustomEvent<Toast>(EVENT, { detail: { message, failed } }));
}

export function Toaster() {
  const [toast, setToast] = useState<Toast>();
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout>;
    const show = (event: Event): void => {
      const { detail } = event as CustomEvent<Toast>;
      setToast(detail);
      clearTimeout(timer);
      timer = setTimeout(() => setToast(undefined), detail.failed ? 8000 : 3000);
    };
    addEventListener(EVENT, show);
    return () => removeEventListener(EVENT, show);
  }, []);
  return (
    <div aria-live="polite" className="pointer-events-none fixed inset-x-3 bottom-5 z-60 flex justify-center">
      {toast && <p className={clsx("floating max-w-xl px-3 py-2", toast.failed && "text-danger")}>{toast.message}</p>}
    </div>
  );
}
