import type { Fields } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { completeTime, parseTime, type DateOrder } from "@/lib/time/parse";
import type { RoleMatches } from "./roles";

export interface TimeRules {
  /** The zone of times that name none. */
  zone: string;
  dateOrder?: DateOrder;
  /** Gives a time close to the line's, from which a missing year or date is filled in. */
  near?: (isTimeOfDay: boolean) => number;
  /** Is told what was guessed about the line. The message is the rest of a sentence that begins "Line 12". */
  warn?: (code: string, message: string) => void;
}

const GUESSES = {
  order: "could have its day and month either way round. It was read as DATE; --date-order settles it",
  year: "has no year. It was read as DATE, going by the file's name or age",
  date: "has no date. It was read as DATE, going by the file's name or age",
};

/** The line's time in epoch milliseconds. A request that states its begin and end is dated by its end. */
export function timeOf(roles: RoleMatches, fields: Fields, rules: TimeRules): number | undefined {
  const epoch = (name: "begin" | "end"): number | undefined => parseTime(numberOf(roles[name]?.value), rules.zone);
  const stated = epoch("end") ?? parseTime(roles.time?.value, rules.zone) ?? epoch("begin");
  if (stated !== undefined) return stated;
  // No field holds a complete time, so one that lacks its year or date is completed.
  const { time, date } = fields;
  const joined = typeof date === "string" && typeof time === "string" ? `${date} ${time}` : undefined;
  const written =
    joined ?? time ?? fields.timestamp ?? fields["@timestamp"] ?? fields.time_local ?? fields.asctime ?? fields.ts;
  if (typeof written !== "string" || !rules.near) return undefined;
  const completed = completeTime(written, rules.zone, rules.near(/^\d\d?:/.test(written)), rules.dateOrder);
  const subject = `has the time “${written.slice(0, 60)}”, which`;
  if (!completed)
    rules.warn?.("bad_time", `${subject} Spoor cannot read. Such a line takes the time of the one before`);
  else if (completed.guessed) {
    const guess = GUESSES[completed.guessed].replace("DATE", new Date(completed.time).toISOString());
    rules.warn?.(`guessed_${completed.guessed}`, `${subject} ${guess}`);
  }
  return completed?.time;
}
