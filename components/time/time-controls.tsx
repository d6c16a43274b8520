import { AutoRefresh } from "./auto-refresh";
import { ShareButton } from "./share";
import { TimePicker } from "./time-picker";

/** The usual actions of a page that shows a time range. */
export function TimeControls() {
  return (
    <>
      <AutoRefresh />
      <TimePicker />
      <ShareButton />
    </>
  );
}
