import { DateTime } from "luxon";

/** Each layout up to the seconds. */
interface Minute {
  iso: string;
  local: string;
  logback: string;
  nginxError: string;
  nginxAccess: string;
  offset: string;
  isoOffset: string;
}

const seconds = (time: number): string => String(100 + (Math.floor(time / 1000) % 60)).slice(1);
const millis = (time: number): string => `${seconds(time)}.${String(1000 + (time % 1000)).slice(1)}`;

/** Writes times as each program does. Formatting is the costliest part of a line, so it is done once a minute. */
export class Timestamps {
  private readonly minutes = new Map<number, Minute>();

  constructor(private readonly zone: string) {}

  iso(time: number): string {
    return `${this.minuteOf(time).iso}${millis(time)}Z`;
  }

  isoInZone(time: number): string {
    return this.local(time).replace(" ", "T") + this.minuteOf(time).isoOffset;
  }

  local(time: number): string {
    return this.minuteOf(time).local + millis(time);
  }

  logback(time: number): string {
    return this.minuteOf(time).logback + millis(time);
  }

  tomcatAccess(time: number): string {
    return this.minuteOf(time).local + seconds(time);
  }

  nginxError(time: number): string {
    return this.minuteOf(time).nginxError + seconds(time);
  }

  nginxAccess(time: number): string {
    const { nginxAccess, offset } = this.minuteOf(time);
    return `${nginxAccess}${seconds(time)} ${offset}`;
  }

  private minuteOf(time: number): Minute {
    const key = Math.floor(time / 60_000);
    let minute = this.minutes.get(key);
    if (minute) return minute;
    const at = DateTime.fromMillis(time, { zone: this.zone, locale: "en-US" });
    minute = {
      iso: new Date(time).toISOString().slice(0, 17),
      local: at.toFormat("yyyy-MM-dd HH:mm:"),
      logback: at.toFormat("yyyy-MM-dd/HH:mm:"),
      nginxError: at.toFormat("yyyy/MM/dd HH:mm:"),
      nginxAccess: at.toFormat("dd/LLL/yyyy:HH:mm:"),
      offset: at.toFormat("ZZZ"),
      isoOffset: at.offset ? at.toFormat("ZZ") : "Z",
    };
    if (this.minutes.size > 10) this.minutes.clear();
    this.minutes.set(key, minute);
    return minute;
  }
}
